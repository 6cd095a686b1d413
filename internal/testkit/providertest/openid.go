package providertest

import (
	"cmp"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/golang-jwt/jwt/v5"

	"github.com/postern-auth/postern/internal/provider"
)

// RefreshTokenPrefix starts every refresh token, so that tests can search for leaks.
const RefreshTokenPrefix = "provider-refresh"

func (f *Fake) routeOpenID(mux *http.ServeMux) {
	mux.HandleFunc("GET /authorize", f.authorize)
	mux.HandleFunc("POST "+TokenPath, f.openIDToken)
	mux.HandleFunc("POST "+RevokePath, f.revoke)
	mux.HandleFunc("GET "+DiscoveryPath, func(w http.ResponseWriter, _ *http.Request) {
		reply(w, http.StatusOK, f.Discovery())
	})
	mux.HandleFunc("GET "+KeysPath, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Cache-Control", "public, max-age=600")
		reply(w, http.StatusOK, map[string]any{"keys": []any{
			map[string]string{"kty": "a kind not yet invented"},
			jose.JSONWebKey{Key: signingKeys[f.generation%2]().Public(), KeyID: strconv.Itoa(f.generation), Algorithm: "RS256", Use: "sig"},
		}})
	})
	mux.HandleFunc("GET "+UserInfoPath, func(w http.ResponseWriter, r *http.Request) {
		if p, ok := f.bearer(w, r); ok {
			reply(w, http.StatusOK, f.profile(p))
		}
	})
}

// Discovery returns a fresh copy of the discovery document.
func (f *Fake) Discovery() map[string]string {
	return map[string]string{
		"issuer": f.URL, "authorization_endpoint": f.URL + "/authorize", "token_endpoint": f.URL + TokenPath,
		"jwks_uri": f.URL + KeysPath, "userinfo_endpoint": f.URL + UserInfoPath, "revocation_endpoint": f.URL + RevokePath,
	}
}

func (f *Fake) openIDToken(w http.ResponseWriter, r *http.Request) {
	g, refusal := f.redeem(r)
	if refusal != "" {
		reply(w, http.StatusBadRequest, map[string]string{"error": refusal, "error_description": "Refused " + r.PostFormValue("code")})
		return
	}
	reply(w, http.StatusOK, map[string]any{
		"token_type": "Bearer", "expires_in": 3600, "id_token": f.signIDToken(g),
		"access_token": f.issueToken("provider-access", g), "refresh_token": f.issueToken(RefreshTokenPrefix, g),
	})
}

// revoke answers 200 whatever it is sent, as Apple does.
func (f *Fake) revoke(_ http.ResponseWriter, r *http.Request) {
	token := r.PostFormValue("token")
	clientID, ok := f.authenticate(r)
	if g, known := f.tokens[token]; ok && known && g.ClientID == clientID && r.PostFormValue("token_type_hint") == "refresh_token" {
		delete(f.tokens, token)
		f.revoked = append(f.revoked, g.Person.Subject)
	}
}

func (f *Fake) profile(p Person) jwt.MapClaims {
	if f.Name == provider.Apple {
		return jwt.MapClaims{"sub": p.Subject, "email": p.Email, "email_verified": strconv.FormatBool(!p.Unverified)}
	}
	return jwt.MapClaims{
		"sub": p.Subject, "email": p.Email, "email_verified": !p.Unverified, "hd": p.Domain, "picture": p.Avatar,
		"name": strings.TrimSpace(p.FirstName + " " + p.LastName), "given_name": p.FirstName, "family_name": p.LastName,
	}
}

func (f *Fake) signIDToken(g Grant) string {
	claims := f.profile(g.Person)
	claims["iss"], claims["aud"] = f.URL, cmp.Or(g.ClientID, f.client)
	claims["iat"], claims["exp"] = f.now().Unix(), f.now().Add(time.Hour).Unix()
	if g.Nonce != "" {
		claims["nonce"] = g.Nonce
	}
	if f.edit != nil {
		f.edit(claims)
	}
	token := jwt.NewWithClaims(jwt.SigningMethodRS256, claims)
	token.Header["kid"] = strconv.Itoa(f.generation)
	return must(token.SignedString(signingKeys[f.generation%2]()))
}
