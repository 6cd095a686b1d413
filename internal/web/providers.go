package web

import (
	"strings"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/web/view"
)

var errProviderFailed = fault.New(fault.Invalid, "PROVIDER_FAILED", "The provider did not confirm who you are. Please try again.")

// providerRoutes keeps the callbacks even without a sign-in page, since linking comes back to them.
func (p *pages) providerRoutes() []edge.Route {
	flow := edge.ProviderFlow{Policy: p.style.Policy, Prefix: "/login", Home: "/account", Login: "/login", SignedIn: p.keepSession}
	routes := flow.Routes("/login", p.style.Settings.Limit("provider"))
	for i, r := range routes {
		if routes[i].Doc = ""; !strings.HasSuffix(r.Pattern, "/callback") {
			routes[i].Guard = onlyIf(p.Config.SignInPage, edge.ErrNoRoute)
		}
	}
	return routes
}

func (p *pages) providers() (all []view.Provider) {
	for _, info := range p.Auth.Providers() {
		all = append(all, view.Provider{ID: info.Name, Name: info.Label})
	}
	return all
}

// afterProvider shows how a visit to a provider ended. Anyone can write the
// query, so it only chooses among sentences of our own.
func afterProvider(page handler) handler {
	return func(v *visit) error {
		if v.Query("linked") != "" {
			v.notice = providerLinked
		}
		if code := v.Query("error"); code != "" {
			v.refusal = errProviderFailed
			for _, known := range []*fault.Error{auth.ErrCancelled, auth.ErrIdentityTaken, auth.ErrState} {
				if strings.EqualFold(known.Code, code) {
					v.refusal = known
				}
			}
		}
		return page(v)
	}
}

// connect goes on by a page, because the policy lets no form redirect to a provider.
func (p *pages) connect(v *visit) error {
	consent, err := v.StartLink(v.param("provider"), v.currentPassword(), "")
	if err != nil {
		return err
	}
	return v.show(view.Message{
		Icon: v.param("provider"), Title: "One moment", Text: "Taking you to the provider.", Next: view.Link{Label: "Continue", URL: consent}, Follow: true,
	})
}

func (p *pages) disconnect(v *visit) error {
	return v.done(p.Auth.UnlinkProvider(v.Context(), v.Caller, v.currentPassword(), v.param("id")), "/account", providerUnlinked)
}
