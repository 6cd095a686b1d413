package providertest

import (
	"crypto/rand"
	"encoding/json"
	"html/template"
	"net/http"
	"net/url"
	"strings"

	"github.com/golang-jwt/jwt/v5"
	"golang.org/x/oauth2"

	"github.com/postern-auth/postern/internal/provider"
)

var formPost = template.Must(template.New("").Parse(`<!doctype html><title>Apple</title>
<form method="post" action="{{.Action}}">
{{range $name, $values := .Fields}}<input type="hidden" name="{{$name}}" value="{{index $values 0}}"/>{{end}}
</form><script>document.forms[0].submit()</script>`))

// authorize consents at once, as the current person.
func (f *Fake) authorize(w http.ResponseWriter, r *http.Request) {
	q := r.URL.Query()
	back, err := url.Parse(q.Get("redirect_uri"))
	apple := f.Name == provider.Apple
	switch {
	case err != nil || !back.IsAbs(), q.Get("client_id") != f.client, q.Get("response_type") != "code",
		!strings.Contains(q.Get("scope"), "email"),
		q.Has("code_challenge") && q.Get("code_challenge_method") != "S256",
		apple && q.Get("response_mode") != "form_post":
		http.Error(w, "invalid_request", http.StatusBadRequest)
		return
	}

	fields := url.Values{"state": {q.Get("state")}}
	switch {
	case f.cancel && apple:
		fields.Set("error", "user_cancelled_authorize")
	case f.cancel:
		fields.Set("error", "access_denied")
	default:
		fields.Set("code", f.issueCode(Grant{
			Person: f.person, RedirectURI: q.Get("redirect_uri"), Nonce: q.Get("nonce"), Challenge: q.Get("code_challenge"),
		}))
	}
	if apple {
		if p := f.person; !f.cancel && !f.named[p.Subject] {
			f.named[p.Subject] = true
			name := map[string]string{"firstName": p.FirstName, "lastName": p.LastName}
			fields.Set("user", string(must(json.Marshal(map[string]any{"name": name, "email": p.Email}))))
		}
		_ = formPost.Execute(w, map[string]any{"Action": back.String(), "Fields": fields}) // fails only when the client has gone
		return
	}
	fields.Set("iss", f.URL)
	if f.Name == provider.GitHub {
		fields.Set("iss", f.URL+"/login/oauth")
	}
	back.RawQuery = strings.TrimPrefix(back.RawQuery+"&"+fields.Encode(), "&")
	http.Redirect(w, r, back.String(), http.StatusFound)
}

// redeem spends the request's code, or returns the OAuth error.
func (f *Fake) redeem(r *http.Request) (g Grant, refusal string) {
	clientID, ok := f.authenticate(r)
	if !ok {
		return g, "invalid_client"
	}
	g, ok = f.codes[r.PostFormValue("code")]
	delete(f.codes, r.PostFormValue("code"))
	challenge, redirect := "", r.PostFormValue("redirect_uri")
	if verifier := r.PostFormValue("code_verifier"); verifier != "" {
		challenge = oauth2.S256ChallengeFromVerifier(verifier)
	}
	if f.Name == provider.GitHub && redirect == "" {
		redirect = g.RedirectURI // optional there
	}
	if !ok || g.ClientID != clientID || g.RedirectURI != redirect || g.Challenge != challenge {
		return g, "invalid_grant"
	}
	return g, ""
}

func (f *Fake) authenticate(r *http.Request) (clientID string, ok bool) {
	clientID, secret := r.PostFormValue("client_id"), r.PostFormValue("client_secret")
	switch {
	case f.Name == provider.OIDC: // registered for Basic authentication only
		user, password, _ := r.BasicAuth()
		return user, user == f.client && password == url.QueryEscape(clientSecret)
	case f.Name == provider.Apple:
		token, err := jwt.Parse(secret, func(*jwt.Token) (any, error) { return &appleKey().PublicKey, nil },
			jwt.WithValidMethods([]string{"ES256"}), jwt.WithTimeFunc(f.now), jwt.WithExpirationRequired(), jwt.WithIssuedAt(),
			jwt.WithIssuer(appleTeam), jwt.WithSubject(clientID), jwt.WithAudience("https://appleid.apple.com"))
		return clientID, err == nil && token.Header["kid"] == appleKeyID
	case f.Name == provider.Google && (clientID == GoogleIOS || clientID == GoogleAndroid):
		return clientID, secret == ""
	}
	return clientID, clientID == f.client && secret == clientSecret
}

func (f *Fake) issueToken(kind string, g Grant) string {
	token := kind + "-" + rand.Text()
	f.tokens[token] = g
	return token
}

// bearer finds the person whose access token the request carries, or answers 401.
func (f *Fake) bearer(w http.ResponseWriter, r *http.Request) (Person, bool) {
	g, ok := f.tokens[strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer ")]
	if !ok {
		reply(w, http.StatusUnauthorized, map[string]string{"message": "Bad credentials"})
	}
	return g.Person, ok
}
