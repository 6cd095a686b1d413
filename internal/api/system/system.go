// Package system serves the routes that describe the server itself.
package system

import (
	"context"
	"net/http"
	"time"

	"github.com/postern-auth/postern/internal/edge"
)

type health struct {
	Status string `json:"status"`
}

// New returns the routes. ping reaches the database, and describe gives the OpenAPI description.
func New(ping func(context.Context) error, describe func() map[string]any) *edge.API {
	alive := func(*edge.Call, edge.None) (health, error) { return health{"ok"}, nil }
	ready := func(c *edge.Call, _ edge.None) (health, error) {
		ctx, cancel := context.WithTimeout(c.Context(), 2*time.Second)
		defer cancel()
		return health{"ok"}, ping(ctx)
	}
	openAPI := func(*edge.Call, edge.None) (map[string]any, error) { return describe(), nil }

	return &edge.API{Name: "system", Fail: edge.Problems, Routes: []edge.Route{
		{Pattern: "GET /health", Guard: edge.Public, Handle: edge.JSON(http.StatusOK, alive), Doc: "The process is alive"},
		{Pattern: "GET /ready", Guard: edge.Public, Handle: edge.JSON(http.StatusOK, ready), Doc: "The database is reachable"},
		{Pattern: "GET /openapi.json", Guard: edge.Public, Handle: edge.JSON(http.StatusOK, openAPI), Doc: "This description"},
	}}
}
