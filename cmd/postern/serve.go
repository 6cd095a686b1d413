package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/postern-auth/postern/internal/app"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/mail"
)

const shutdownTimeout = 15 * time.Second

func serveCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "serve", Short: "Run the server", Args: cobra.NoArgs, RunE: serve}
	addServeFlags(cmd)
	return cmd
}

func addAddrFlag(cmd *cobra.Command) {
	cmd.Flags().String("addr", config.DefaultAddr, "address that the server listens on")
}

func addServeFlags(cmd *cobra.Command) {
	addAddrFlag(cmd)
	cmd.Flags().StringArray("api", nil, "`STYLE[=PREFIX]` to serve: otp (the default), bearer, regcode, cookie, mobile or all; may be repeated")
}

func serve(cmd *cobra.Command, _ []string) error {
	cfg, err := readConfig(cmd)
	if err != nil {
		return err
	}
	// The port is taken before anything is made on disk.
	listener, err := new(net.ListenConfig).Listen(cmd.Context(), "tcp", cfg.Addr)
	if err != nil {
		return fmt.Errorf("%w; choose another address with --addr", err)
	}
	defer func() { _ = listener.Close() }() // already closed, once it has been served

	// Where the system chose the port, the default public URL follows its choice.
	if strings.HasSuffix(cfg.Addr, ":0") {
		if cfg, err = cfg.With("POSTERN_ADDR", listener.Addr().String()); err != nil {
			return err
		}
	}
	return runApp(cmd, app.Options{Config: cfg}, func(a *app.App) error {
		tuneRuntime()
		a.Start()
		if err := serveMetrics(cmd.Context(), a); err != nil {
			return err
		}
		for _, warning := range a.Config.Warnings {
			a.Log.Warn(warning)
		}
		if _, err := fmt.Fprint(cmd.OutOrStdout(), banner(a)); err != nil {
			return err
		}
		return serveUntil(cmd.Context(), listener, a.Edge, a.Log)
	})
}

// serveUntil serves until ctx ends, and then lets the requests under way finish.
func serveUntil(ctx context.Context, listener net.Listener, handler http.Handler, log *slog.Logger) error {
	server := &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       30 * time.Second,
		WriteTimeout:      40 * time.Second,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    64 << 10,
		ErrorLog:          slog.NewLogLogger(log.Handler(), slog.LevelWarn),
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	log.Info("shutting down", "addr", listener.Addr().String())
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), shutdownTimeout)
	defer cancel()
	if err := server.Shutdown(ctx); !errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	log.Warn("closing connections that did not finish in time")
	return server.Close()
}

func banner(a *app.App) string {
	cfg := a.Config
	var b strings.Builder
	fmt.Fprintf(&b, "Postern %s is listening on %s\n\n  URL       %s\n", app.Version(), cfg.Addr, cfg.PublicURL)
	for _, m := range cfg.Mounts {
		fmt.Fprintf(&b, "  API       %s%s (%s)\n", cfg.PublicURL, m.Prefix, m.Style)
	}
	database, transport := a.DB.Engine(), a.Mail.Name()
	if !a.DB.Shared() {
		database += ", " + app.DatabaseFile(cfg)
	}
	if transport == mail.ConsoleName {
		transport += " (codes and links are printed here, not sent)"
	}
	fmt.Fprintf(&b, "  Database  %s\n  Mail      %s\n\n", database, transport)
	return b.String()
}
