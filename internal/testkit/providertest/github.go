package providertest

import (
	"encoding/json"
	"net/http"
	"strings"
)

// Paths of the fake GitHub, for Calls and Intercept.
const (
	GitHubTokenPath  = "/login/oauth/access_token"
	GitHubUserPath   = "/user"
	GitHubEmailsPath = "/user/emails"
)

func (f *Fake) routeGitHub(mux *http.ServeMux) {
	mux.HandleFunc("GET /login/oauth/authorize", f.authorize)
	mux.HandleFunc("POST "+GitHubTokenPath, f.gitHubToken)
	mux.HandleFunc("GET "+GitHubEmailsPath, f.gitHubEmails)
	mux.HandleFunc("GET "+GitHubUserPath, func(w http.ResponseWriter, r *http.Request) {
		if p, ok := f.bearer(w, r); ok {
			reply(w, http.StatusOK, map[string]any{
				"id": json.Number(p.Subject), "login": p.Login, "email": nil,
				"name": strings.TrimSpace(p.FirstName + " " + p.LastName), "avatar_url": p.Avatar,
			})
		}
	})
}

// gitHubToken reports failures with status 200, as GitHub does.
func (f *Fake) gitHubToken(w http.ResponseWriter, r *http.Request) {
	switch g, refusal := f.redeem(r); refusal {
	case "":
		reply(w, http.StatusOK, map[string]string{"access_token": f.issueToken("gho", g), "token_type": "bearer"})
	case "invalid_client":
		reply(w, http.StatusOK, map[string]string{"error": "incorrect_client_credentials"})
	default:
		reply(w, http.StatusOK, map[string]string{"error": "bad_verification_code"})
	}
}

// gitHubEmails always puts the primary address on the second page.
func (f *Fake) gitHubEmails(w http.ResponseWriter, r *http.Request) {
	p, ok := f.bearer(w, r)
	switch {
	case !ok:
	case r.FormValue("page") == "2":
		reply(w, http.StatusOK, []any{map[string]any{"email": p.Email, "primary": true, "verified": !p.Unverified}})
	default:
		w.Header().Set("Link", "<"+f.URL+GitHubEmailsPath+`?page=2>; rel="next"`)
		reply(w, http.StatusOK, []any{
			map[string]any{"email": "unproved@example.com", "primary": false, "verified": false},
			map[string]any{"email": p.Subject + "@users.noreply.github.com", "primary": false, "verified": true},
		})
	}
}
