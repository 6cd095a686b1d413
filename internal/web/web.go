// Package web serves the pages: signing in and up, the account page and the admin console.
//
// Like an API style, it parses, calls the core and renders. Package view does the drawing.
package web

import (
	"time"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/mail"
	"github.com/postern-auth/postern/internal/web/view"
)

// Deps is what the pages work with.
type Deps struct {
	Config *config.Config
	Auth   *auth.Service
	Styles map[string]*edge.Style // the mounted styles, whose redirect flows ask for a second factor here
	Now    func() time.Time

	// Download sends the caller their data as a file.
	Download func(*edge.Call, *auth.Service) error
}

type pages struct {
	Deps
	style    *edge.Style
	renderer *view.Renderer
}

// New returns the pages as a style of their own, which answers for every path that nothing else does.
func New(d Deps) *edge.Style {
	settings, brand := d.Config.Styles[config.Pages], d.Config.Brand
	site := view.Site{Name: brand.Name, LogoURL: brand.LogoURL, Color: brand.Color}
	if d.Config.AppOrigin != d.Config.PublicURL {
		site.AppURL = d.Config.AppOrigin
	}
	if transport, err := mail.NewTransport(d.Config.Mail); err == nil {
		site.MailPrinted = transport.Name() == mail.ConsoleName
	}
	p := &pages{Deps: d, renderer: view.New(site)}
	p.style = &edge.Style{
		API:      edge.API{Name: config.Pages, Prefix: "/", Fail: edge.RawErrors(p.fail)},
		Settings: settings,
		Login: edge.LoginReply(func(c *edge.Call, g *auth.Grant) (edge.None, error) {
			p.keepSession(c, g)
			return edge.None{}, nil
		}),
		Policy: &auth.Policy{
			Style: config.Pages, Opaque: true, AccessTTL: settings.AccessTTL,
			Proof: auth.ByLink, RequireVerified: true, ResendOnSignIn: true, QuietSignup: true,
		},
	}
	p.style.Routes = append(p.providerRoutes(), edge.Route{Pattern: "GET " + view.AssetPath + "{name}", Guard: edge.Public, Handle: edge.Raw(p.asset)})
	for _, r := range p.routes() {
		p.style.Routes = append(p.style.Routes, p.expand(r)...)
	}
	return p.style
}

func (p *pages) asset(c *edge.Call) error {
	found, err := p.renderer.ServeAsset(c, c.Request)
	if err == nil && !found {
		return edge.ErrNoRoute
	}
	return err
}
