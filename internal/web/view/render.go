// Package view draws Postern's pages. It holds the templates, the data that each
// takes, the stylesheet and the scripts, and knows nothing of accounts or sessions.
package view

import (
	"bytes"
	"embed"
	"fmt"
	"html/template"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"
)

//go:embed templates assets
var files embed.FS

// Site is what all pages of one server have in common.
type Site struct {
	Name    string
	AppURL  string // empty if there is no app apart from these pages
	LogoURL string // empty draws a monogram
	Color   string // #rrggbb; anything else gives the default

	MailPrinted bool // mail goes to the server's output, not to people
}

// Content is the data of one kind of page. The types of this package implement it.
type Content interface {
	// file names the page's template.
	file() string
}

// Page is one reply: its content and what surrounds it.
type Page struct {
	Content  Content
	Form     Form
	Viewer   *Person // nil when nobody is signed in
	Notice   string  // what has just succeeded
	ReturnTo string  // where to go after signing in; already checked
	Now      time.Time
}

// Renderer draws pages. It parses a template when it is first needed, so a
// server whose pages nobody opens spends no memory on them.
type Renderer struct {
	site      Site
	policy    string
	assets    func() (map[string]asset, error)
	templates sync.Map // file name to *template.Template
}

// New returns a renderer for the site.
func New(site Site) *Renderer {
	return &Renderer{
		site:   site,
		policy: contentSecurityPolicy(site),
		assets: sync.OnceValues(func() (map[string]asset, error) { return buildAssets(newTheme(site.Color)) }),
	}
}

// Render writes the page. If it returns an error it has written nothing.
func (r *Renderer) Render(w http.ResponseWriter, status int, page Page) error {
	t, err := r.template(page.Content.file())
	if err != nil {
		return err
	}
	var body bytes.Buffer
	page.Form.drawn = map[string]bool{}
	// Alerts come before the inputs, so a page with problems is drawn once to learn which inputs it has.
	for range 1 + min(len(page.Form.Problems), 1) {
		body.Reset()
		if err := t.ExecuteTemplate(&body, "document", page); err != nil {
			return fmt.Errorf("draw the %s page: %w", page.Content.file(), err)
		}
	}
	h := w.Header()
	h.Set("Content-Type", "text/html; charset=utf-8")
	h.Set("Content-Security-Policy", r.policy+page.formPolicy())
	h.Set("X-Frame-Options", "DENY")
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Cache-Control", "no-store")
	// Not no-referrer: under that policy browsers post forms with "Origin: null".
	h.Set("Referrer-Policy", "same-origin")
	w.WriteHeader(status)
	_, _ = body.WriteTo(w) // a failure means that the visitor has gone
	return nil
}

func (r *Renderer) template(name string) (*template.Template, error) {
	if t, ok := r.templates.Load(name); ok {
		return t.(*template.Template), nil
	}
	t, err := template.New(name).Funcs(r.functions()).
		ParseFS(files, "templates/shared/*.html", "templates/pages/"+name+".html")
	if err != nil {
		return nil, fmt.Errorf("parse the %s page: %w", name, err)
	}
	r.templates.Store(name, t)
	return t, nil
}

func (r *Renderer) functions() template.FuncMap {
	return template.FuncMap{
		"site":     func() Site { return r.site },
		"asset":    r.assetURL,
		"icon":     icon,
		"initials": initials,
		"monogram": monogram,
		"number":   number,
		"words":    words,
		"capital":  capital,
		"hint":     withHint,
		"optional": asOptional,
		"focus":    withFocus,
	}
}

// Onward is the address of another step of signing in or up, which keeps ReturnTo.
func (p Page) Onward(address string) string { return ReturningTo(address, p.ReturnTo) }

// ReturningTo is address with target, if there is one, as its return_to.
func ReturningTo(address, target string) string {
	switch {
	case target == "":
		return address
	case strings.Contains(address, "?"):
		return address + "&return_to=" + url.QueryEscape(target)
	}
	return address + "?return_to=" + url.QueryEscape(target)
}

// contentSecurityPolicy allows nothing inline and nothing from elsewhere but
// images, since an avatar may be on any https host.
func contentSecurityPolicy(site Site) string {
	images := "'self' https:"
	if logo, err := url.Parse(site.LogoURL); err == nil && logo.Scheme == "http" {
		images += " http://" + logo.Host
	}
	return "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src " + images +
		"; frame-ancestors 'none'; base-uri 'none'"
}

// formPolicy confines forms to this server, except where one may end at the
// app. Browsers apply form-action to every redirect that follows a post, and
// nobody can list where the app will send a person next.
func (p Page) formPolicy() string {
	if _, signingIn := p.Content.(SecondFactor); signingIn || p.ReturnTo != "" {
		return ""
	}
	return "; form-action 'self'"
}
