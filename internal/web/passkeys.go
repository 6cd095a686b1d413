package web

import (
	"net/http"
	"net/url"
	"slices"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/web/view"
)

// A passkey form first fetches a challenge as JSON, then is posted like any other.

func (v *visit) sendChallenge(challenge *auth.PasskeyChallenge, err error) error {
	if err != nil {
		return err
	}
	return v.JSON(http.StatusOK, map[string]any{"ceremony": challenge.Ceremony, "publicKey": challenge.PublicKey})
}

// tellScript gives the script a refusal to show.
func tellScript(v *visit) error {
	status, problems := v.explain()
	return v.JSON(status, map[string]string{"error": problems[0].Text, "field": problems[0].Field})
}

func (p *pages) startPasskeySignIn(v *visit) error {
	return v.sendChallenge(p.Auth.StartPasskeySignIn(p.style.Policy))
}

func (p *pages) signInWithPasskey(v *visit) error {
	return v.enter(p.Auth.SignInWithPasskey(v.Context(), p.style.Policy, v.form.Get("ceremony"), []byte(v.form.Get("credential"))))
}

func (p *pages) newPasskeyPage(v *visit, askPassword bool) error {
	return v.showWith(view.AddPasskey{AskPassword: askPassword}, blank("name"))
}

func (p *pages) startPasskey(v *visit) error {
	// Refused now, a bad name leaves no useless passkey on the device.
	if _, err := auth.CleanName("name", v.form.Get("name")); err != nil {
		return err
	}
	return v.sendChallenge(p.Auth.StartPasskey(v.Context(), v.Caller, v.currentPassword()))
}

func (p *pages) addPasskey(v *visit) error {
	_, err := p.Auth.AddPasskey(v.Context(), v.Caller, v.form.Get("name"), v.form.Get("ceremony"), []byte(v.form.Get("credential")))
	return v.done(err, "/account", passkeyAdded)
}

func (p *pages) passkeyNamePage(v *visit) error {
	keys, err := p.Auth.OwnPasskeys(v.Context(), v.Caller)
	if err != nil {
		return err
	}
	i := slices.IndexFunc(keys, func(k *auth.Passkey) bool { return k.ID == v.param("id") })
	if i < 0 {
		return auth.ErrNoPasskey
	}
	return v.showWith(view.RenamePasskey{ID: keys[i].ID}, url.Values{"name": {keys[i].Name}})
}

func (p *pages) renamePasskey(v *visit) error {
	_, err := p.Auth.RenamePasskey(v.Context(), v.Caller, v.param("id"), v.form.Get("name"))
	return v.done(err, "/account", passkeyRenamed)
}

func (p *pages) removePasskey(v *visit) error {
	return v.done(p.Auth.RemovePasskey(v.Context(), v.Caller, v.param("id"), v.currentPassword()), "/account", passkeyRemoved)
}
