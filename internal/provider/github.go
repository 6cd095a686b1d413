package provider

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"golang.org/x/oauth2"
)

// maxEmailPages bounds the search for the primary address.
const maxEmailPages = 10

// GitHubOptions configures GitHub.
type GitHubOptions struct {
	ClientID     string
	ClientSecret string
	URL          string // for GitHub Enterprise and emulators
	APIURL       string // URL + "/api/v3" when only URL is set
}

type gitHub struct {
	remote
	url, api string
	config   oauth2.Config
}

func (s *Set) addGitHub(all Options, net remote) error {
	o := all.GitHub
	switch {
	case o.ClientID == "" && o.ClientSecret == "":
		return nil
	case o.ClientID == "":
		return missing("GITHUB_CLIENT_ID", "GITHUB_CLIENT_SECRET")
	case o.ClientSecret == "":
		return missing("GITHUB_CLIENT_SECRET", "GITHUB_CLIENT_ID")
	}
	url, api := strings.TrimSuffix(cmp.Or(o.URL, GitHubIssuer), "/"), "https://api.github.com"
	if url != GitHubIssuer {
		// Another server's tokens must never be shown to github.com.
		api = url + "/api/v3"
	}
	s.all = append(s.all, &gitHub{
		remote: net.labelled(Label(GitHub)),
		url:    url,
		api:    strings.TrimSuffix(cmp.Or(o.APIURL, api), "/"),
		config: oauth2.Config{
			ClientID:     o.ClientID,
			ClientSecret: o.ClientSecret,
			Scopes:       []string{"user:email"},
			Endpoint: oauth2.Endpoint{
				AuthURL:   url + "/login/oauth/authorize",
				TokenURL:  url + "/login/oauth/access_token",
				AuthStyle: oauth2.AuthStyleInParams,
			},
		},
	})
	return nil
}

func (g *gitHub) Info() Info {
	return Info{Name: GitHub, Label: g.label, Issuer: g.url, Browser: true}
}

func (g *gitHub) AuthURL(_ context.Context, a Attempt) (string, error) {
	config := g.config
	config.RedirectURL = a.RedirectURI
	return config.AuthCodeURL(a.State, oauth2.S256ChallengeOption(a.Verifier)), nil
}

func (g *gitHub) Redeem(ctx context.Context, c Code) (*Identity, error) {
	if c.Issuer != "" && c.Issuer != g.url+"/login/oauth" {
		return nil, g.wrongSender()
	}
	token, err := g.exchange(ctx, g.config, c)
	if err != nil {
		return nil, err
	}
	var user struct {
		ID     int64  `json:"id"`
		Login  string `json:"login"`
		Name   string `json:"name"`
		Avatar string `json:"avatar_url"`
	}
	if _, err := g.getProfile(ctx, g.api+"/user", token.AccessToken, &user); err != nil {
		return nil, err
	}
	if user.ID <= 0 {
		return nil, g.noProfile(errors.New("the profile has no id"))
	}
	// The profile's own email is often null, and says nothing of verification.
	email, err := g.verifiedEmail(ctx, token.AccessToken)
	if err != nil {
		return nil, err
	}
	id := &Identity{
		Provider: GitHub, Issuer: g.url, Subject: strconv.FormatInt(user.ID, 10),
		Email: email, Verified: true, Vouched: true,
		Name: cmp.Or(user.Name, user.Login), Username: user.Login, Avatar: user.Avatar,
	}
	return id.tidy(), nil
}

// verifiedEmail returns the primary address if it is verified, or else "".
func (g *gitHub) verifiedEmail(ctx context.Context, accessToken string) (string, error) {
	for page := 1; page <= maxEmailPages; page++ {
		var emails []struct {
			Email             string
			Primary, Verified bool
		}
		// Counting pages, rather than going where Link points, keeps the token on this host.
		url := fmt.Sprintf("%s/user/emails?per_page=100&page=%d", g.api, page)
		header, err := g.getProfile(ctx, url, accessToken, &emails)
		if err != nil {
			return "", err
		}
		for _, e := range emails {
			if e.Primary && e.Verified {
				return e.Email, nil
			}
		}
		if !strings.Contains(header.Get("Link"), `rel="next"`) {
			break
		}
	}
	return "", nil
}
