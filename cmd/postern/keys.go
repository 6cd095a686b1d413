package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/postern-auth/postern/internal/app"
	"github.com/postern-auth/postern/internal/auth"
)

func keysCommand() *cobra.Command {
	show := &cobra.Command{
		Use:   "show",
		Short: "Print what an app needs to verify access tokens; under HS256 that includes a secret",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return openApp(cmd, func(a *app.App) error { return showKeys(cmd, a) })
		},
	}
	addJSONFlag(show)
	addAddrFlag(show) // the default issuer follows from it

	rotate := &cobra.Command{
		Use:   "rotate",
		Short: "Replace the ES256 signing key, and sign nobody out",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return openApp(cmd, func(a *app.App) error { return rotateKey(cmd, a) })
		},
	}

	cmd := group("keys", "Show or rotate the keys of access tokens", show, rotate)
	cmd.Long = cmd.Short + ". Run these with the same settings as the server."
	return cmd
}

// verifier is the output of `keys show --json`.
type verifier struct {
	Algorithm string           `json:"algorithm"`
	Issuer    string           `json:"issuer"`
	Audience  string           `json:"audience"`
	Secret    string           `json:"secret,omitempty"`
	JWKSURL   string           `json:"jwksUrl,omitempty"`
	JWKS      *auth.PublicKeys `json:"jwks,omitempty"`
}

func showKeys(cmd *cobra.Command, a *app.App) error {
	v := verifier{Algorithm: a.Config.JWTAlg, Issuer: a.Config.PublicURL, Audience: auth.AccessAudience, Secret: a.Auth.SharedSecret()}
	key := "Secret     " + v.Secret + "\n\nThe key is that text as it stands, not decoded. Whoever has it can make tokens."
	if v.Secret == "" {
		public, err := a.Auth.PublicKeys()
		if err != nil {
			return err
		}
		v.JWKS, v.JWKSURL = &public, v.Issuer+"/.well-known/jwks.json"
		key = "Keys       " + v.JWKSURL + "\nSigning    " + public.Keys[0].ID
	}
	if wantsJSON(cmd) {
		return printJSON(cmd, v)
	}
	_, err := fmt.Fprintf(cmd.OutOrStdout(), "Algorithm  %s\nIssuer     %s\nAudience   %s\n%s\n", v.Algorithm, v.Issuer, v.Audience, key)
	return err
}

func rotateKey(cmd *cobra.Command, a *app.App) error {
	id, err := a.Auth.RotateKey(auth.WithActor(cmd.Context(), auth.Actor{Name: operator()}))
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "Every node signs with key %s within a second.\n"+
		"The old key stays published until %s, when its last token has expired.\n",
		id, a.Now().Add(a.Auth.KeyRetention()).UTC().Format(time.RFC3339))
	return err
}
