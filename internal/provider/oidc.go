package provider

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"sync/atomic"

	"golang.org/x/oauth2"
)

// OIDCOptions configures any OpenID Connect provider.
type OIDCOptions struct {
	Issuer       string
	ClientID     string
	ClientSecret string // empty for a public client
	Label        string // the name on buttons; "SSO" when empty
	// TrustEmail makes the provider vouch for the addresses that it calls verified.
	TrustEmail bool
}

type oidc struct {
	*openID
	options OIDCOptions
	// secretInForm is set once the provider has taken the secret that way.
	secretInForm atomic.Bool
}

func (s *Set) addOIDC(all Options, net remote) error {
	switch o := all.OIDC; {
	case o.Issuer == "" && o.ClientID == "":
	case o.Issuer == "":
		return missing("OIDC_ISSUER", "OIDC_CLIENT_ID")
	case o.ClientID == "":
		return missing("OIDC_CLIENT_ID", "OIDC_ISSUER")
	default:
		net = net.labelled(cmp.Or(o.Label, Label(OIDC)))
		s.all = append(s.all, &oidc{openID: newOpenID(net, o.Issuer, nil), options: o})
	}
	return nil
}

func (p *oidc) Info() Info {
	return Info{Name: OIDC, Label: p.label, Issuer: strings.TrimSuffix(p.options.Issuer, "/"), Browser: true}
}

func (p *oidc) AuthURL(ctx context.Context, a Attempt) (string, error) {
	return p.authURL(ctx, p.options.ClientID, a)
}

func (p *oidc) Redeem(ctx context.Context, c Code) (*Identity, error) {
	e, err := p.endpointsFor(ctx, c)
	if err != nil {
		return nil, err
	}
	token, err := p.spend(ctx, e, c)
	if err != nil {
		return nil, err
	}
	person, err := p.verify(ctx, idTokenOf(token), c.Nonce, p.options.ClientID)
	if err != nil {
		return nil, err
	}
	// The standard lets a provider keep the profile out of the token.
	if (person.Email == "" || !bool(person.EmailVerified)) && e.UserInfo != "" {
		subject := person.Subject
		person.Subject, person.Email, person.EmailVerified = "", "", false
		if _, err := p.getProfile(ctx, e.UserInfo, token.AccessToken, person); err != nil {
			return nil, err
		}
		if person.Subject != subject {
			return nil, p.noProfile(errors.New("userinfo describes someone other than the ID token does"))
		}
	}
	return person.identity(p.Info(), p.options.TrustEmail).tidy(), nil
}

// spend sends the secret by Basic authentication, the standard's default, and
// then in the form: providers advertise both yet hold each client to one.
func (p *oidc) spend(ctx context.Context, e *endpoints, c Code) (*oauth2.Token, error) {
	config := e.config(p.options.ClientID, p.options.ClientSecret)
	offersBasic := len(e.AuthMethods) == 0 || slices.Contains(e.AuthMethods, "client_secret_basic")
	if offersBasic && config.ClientSecret != "" && !p.secretInForm.Load() {
		basic := config
		basic.Endpoint.AuthStyle = oauth2.AuthStyleInHeader
		token, err := p.exchange(ctx, basic, c)
		if !errors.Is(err, ErrExchange) || errors.Is(err, errCodeRefused) {
			return token, err
		}
	}
	token, err := p.exchange(ctx, config, c)
	if err == nil {
		p.secretInForm.Store(true)
	}
	return token, err
}
