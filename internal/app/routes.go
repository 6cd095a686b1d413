package app

import (
	"sync"

	"github.com/postern-auth/postern/internal/api/account"
	"github.com/postern-auth/postern/internal/api/admin"
	"github.com/postern-auth/postern/internal/api/bearer"
	"github.com/postern-auth/postern/internal/api/check"
	"github.com/postern-auth/postern/internal/api/cookie"
	"github.com/postern-auth/postern/internal/api/mobile"
	"github.com/postern-auth/postern/internal/api/otp"
	"github.com/postern-auth/postern/internal/api/regcode"
	"github.com/postern-auth/postern/internal/api/system"
	"github.com/postern-auth/postern/internal/api/webhook"
	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/ratelimit"
	"github.com/postern-auth/postern/internal/web"
)

var styles = map[string]func(*auth.Service, *config.Config, string) *edge.Style{
	config.OTP:     otp.New,
	config.Bearer:  bearer.New,
	config.Regcode: regcode.New,
	config.Cookie:  cookie.New,
	config.Mobile:  mobile.New,
}

func (a *App) mount() {
	a.Edge = edge.New(a.Config, a.Auth, ratelimit.New(a.DB, a.Now), a.Now, a.Log)
	a.Styles = map[string]*edge.Style{}
	for _, m := range a.Config.Mounts {
		style := styles[m.Style](a.Auth, a.Config, m.Prefix)
		style.Routes = append(style.Routes, account.SignInRoutes(a.Auth, style)...)
		a.Styles[m.Style] = style
		a.Edge.Mount(&style.API)
	}
	a.Edge.Mount(cookie.Legacy(a.Config.Mounts))
	a.Edge.Mount(check.New(a.Auth, a.Styles))
	a.Edge.Mount(account.New(a.Auth, a.Config))
	a.Edge.Mount(admin.New(a.Auth))
	a.Edge.Mount(system.New(a.DB.Ping, sync.OnceValue(func() map[string]any { return a.Edge.OpenAPI(Version()) })))
	a.Edge.Mount(webhook.New(a.Billing))
	a.Pages = web.New(web.Deps{Config: a.Config, Auth: a.Auth, Styles: a.Styles, Now: a.Now, Download: account.Download})
	a.Edge.Mount(&a.Pages.API)
	a.Edge.Mount(&edge.API{Prefix: "/api", Fail: edge.Problems})
}
