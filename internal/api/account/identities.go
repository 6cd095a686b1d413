package account

import (
	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/provider"
)

type identity struct {
	ID        string    `json:"id"`
	Provider  string    `json:"provider"`
	Label     string    `json:"label"`
	Email     *string   `json:"email"`
	CreatedAt edge.Time `json:"createdAt"`
}

func identityOf(i auth.Identity) identity {
	return identity{i.ID, i.Provider, i.Label, edge.OrNull(i.Email), edge.Time(i.CreatedAt)}
}

type offer struct {
	Provider string `json:"provider"`
	Label    string `json:"label"`
}

type identityList struct {
	Identities []identity `json:"identities"`
	Providers  []offer    `json:"providers"`
}

func (a api) identities(c *edge.Call, _ edge.None) (identityList, error) {
	links, err := a.auth.Identities(c.Context(), c.Caller.User.ID)
	offers := edge.List(a.auth.Providers(), func(p provider.Info) offer { return offer{p.Name, p.Label} })
	return identityList{edge.List(links, identityOf), offers}, err
}

type linkStart struct {
	Provider string `json:"provider"`
	ReturnTo string `json:"returnTo,omitempty"`
	proof
}

type consent struct {
	URL string `json:"url"`
}

func (a api) startLink(c *edge.Call, r linkStart) (consent, error) {
	if err := edge.Require("provider", r.Provider); err != nil {
		return consent{}, err
	}
	url, err := c.StartLink(r.Provider, r.CurrentPassword, r.ReturnTo)
	return consent{url}, edge.RenameField(err, "return_to", "returnTo")
}

type linkRequest struct {
	Provider     string `json:"provider"`
	Code         string `json:"code,omitempty"`
	IDToken      string `json:"idToken,omitempty"`
	RedirectURI  string `json:"redirectUri,omitempty"`
	CodeVerifier string `json:"codeVerifier,omitempty"`
	Nonce        string `json:"nonce,omitempty"`
	Platform     string `json:"platform,omitempty"`
	proof
}

func (a api) link(c *edge.Call, r linkRequest) (identityList, error) {
	if err := edge.Require("provider", r.Provider); err != nil {
		return identityList{}, err
	}
	code := provider.Code{Value: r.Code, IDToken: r.IDToken, RedirectURI: r.RedirectURI, Verifier: r.CodeVerifier, Nonce: r.Nonce, Platform: r.Platform}
	if err := a.auth.LinkProvider(c.Context(), c.Caller, r.CurrentPassword, r.Provider, code); err != nil {
		return identityList{}, err
	}
	return a.identities(c, edge.None{})
}

func (a api) unlink(c *edge.Call, r proof) (edge.None, error) {
	return edge.None{}, a.auth.UnlinkProvider(c.Context(), c.Caller, r.CurrentPassword, c.Request.PathValue("id"))
}
