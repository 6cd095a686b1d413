package main

import (
	"errors"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/mail"
	"github.com/postern-auth/postern/internal/provider"
)

func configCommand() *cobra.Command {
	var all bool
	cmd := &cobra.Command{
		Use:   "config",
		Short: "Check the settings and show them as they take effect, with secrets masked",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			cfg, err := readConfig(cmd)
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
			warn(cmd, cfg.Warnings)
			_, badProvider := provider.New(cfg.Providers)
			_, badTransport := mail.NewTransport(cfg.Mail)
			_, badTemplate := mail.LoadTemplates(cfg.MailTemplates, cfg.Brand)
			return errors.Join(err, badProvider, badTransport, badTemplate)
		},
	}
	addServeFlags(cmd)
	cmd.Flags().BoolVar(&all, "all", false, "also show the settings of styles that are not mounted")
	return cmd
}

func warn(cmd *cobra.Command, warnings []string) {
	for _, warning := range warnings {
		cmd.PrintErrln("warning:", warning)
	}
}

// loadConfig is readConfig for a command that shows no warnings about serving.
// A misspelt name it must show: that could send it to the wrong database.
func loadConfig(cmd *cobra.Command) (*config.Config, error) {
	cfg, err := readConfig(cmd)
	if err == nil {
		warn(cmd, cfg.Unknown)
	}
	return cfg, err
}

// readConfig reads the settings, with whichever flags the command was given on
// top. A command calls it only once, since the env file may be a pipe.
func readConfig(cmd *cobra.Command) (*config.Config, error) {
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
