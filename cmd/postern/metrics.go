package main

import (
	"context"
	"fmt"
	"net"

	"github.com/postern-auth/postern/internal/app"
	"github.com/postern-auth/postern/internal/metrics"
)

// serveMetrics serves Prometheus on its own listener, if one is set, until ctx ends.
func serveMetrics(ctx context.Context, a *app.App) error {
	if a.Config.MetricsAddr == "" {
		return nil
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", a.Config.MetricsAddr)
	if err != nil {
		return fmt.Errorf("POSTERN_METRICS_ADDR: %w", err)
	}
	m := metrics.New(a.DB, app.Version())
	a.Edge.Observe = m.Observe
	go func() {
		if err := serveUntil(ctx, listener, m, a.Log); err != nil {
			a.Log.Error("cannot serve metrics", "error", err)
		}
	}()
	return nil
}
