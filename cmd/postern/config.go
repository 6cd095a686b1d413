package main

import (
	"errors"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/provider"
)

func configCommand() *cobra.Command {
	var all bool
	cmd := &cobra.Command{
		Use:   "config",
		Short: "Check the settings and show them as they take effect, with secrets masked",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			cfg, err := loadConfig(cmd)
			if err != nil {
				return err
			}
			var rows [][]string
			for _, s := range cfg.Settings {
				if all || !s.Idle || s.Source != "default" {
					rows = append(rows, []string{s.Name, s.Source, s.Value})
				}
			}
			err = printTable(cmd, []string{"SETTING", "FROM", "VALUE"}, rows)
			for _, warning := range cfg.Warnings {
				cmd.PrintErrln("warning:", warning)
			}
			_, unusable := provider.New(cfg.Providers)
			return errors.Join(err, unusable)
		},
	}
	addServeFlags(cmd)
	cmd.Flags().BoolVar(&all, "all", false, "also show the settings of styles that are not mounted")
	return cmd
}

// loadConfig reads the settings, with whichever flags the command was given on top.
func loadConfig(cmd *cobra.Command) (*config.Config, error) {
	flags := cmd.Flags()
	source := config.Source{Flags: map[string]string{}, Environ: os.Environ(), EnvFile: flags.Lookup("env-file").Value.String()}
	for flag, setting := range map[string]string{"addr": "POSTERN_ADDR", "data": "POSTERN_DATA"} {
		if flags.Changed(flag) {
			source.Flags[setting] = flags.Lookup(flag).Value.String()
		}
	}
	if apis, err := flags.GetStringArray("api"); err == nil {
		source.Flags["POSTERN_API"] = strings.Join(apis, ",")
	}
	return config.Load(source)
}
