// Package webhook serves the routes that outside services call.
package webhook

import (
	"net/http"

	"github.com/postern-auth/postern/internal/billing"
	"github.com/postern-auth/postern/internal/edge"
)

// maxEvent is above the usual limit because an event holds a whole subscription
// or invoice, and Stripe disables an endpoint that keeps refusing its events.
const maxEvent = 1 << 20

type receipt struct {
	Received bool `json:"received"`
}

// New returns the routes.
func New(b *billing.Service) *edge.API {
	stripe := func(c *edge.Call, _ edge.None) (receipt, error) {
		body, err := c.Body()
		if err != nil {
			return receipt{}, err
		}
		return receipt{true}, b.Receive(c.Context(), body, c.Request.Header.Get("Stripe-Signature"))
	}
	return &edge.API{Name: "webhooks", Prefix: "/api/webhooks", Fail: edge.Problems, Routes: []edge.Route{{
		Pattern: "POST /stripe", Guard: edge.Public, MaxBody: maxEvent, Handle: edge.JSON(http.StatusOK, stripe),
		Doc: "Receive an event signed by Stripe",
	}}}
}
