package main

import (
	"fmt"
	"os"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/postern-auth/postern/internal/config"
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
			var rows strings.Builder
			rows.WriteString("SETTING\tFROM\tVALUE\n")
			for _, s := range cfg.Settings {
				if all || !s.Idle || s.Source != "default" {
					fmt.Fprintf(&rows, "%s\t%s\t%s\n", s.Name, s.Source, s.Value)
				}
			}
			table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
			if _, err := table.Write([]byte(rows.String())); err != nil {
				return err
			}
			for _, warning := range cfg.Warnings {
				defer cmd.PrintErrln("warning:", warning)
			}
			return table.Flush()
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
