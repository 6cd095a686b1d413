package mobile

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/token"
)

const relayPage = `<!DOCTYPE html>
<html lang="en">
  <head><meta charset="utf-8"><title>Apple Sign In</title></head>
  <body>
    <p>%s</p>
    <script nonce="%s">
      %swindow.location.replace('%s');
    </script>
  </body>
</html>
`

const storeError = `sessionStorage.setItem('appleAuthError', JSON.stringify({
        title: 'Apple Authentication Error',
        description: '%s',
        type: 'error'
      }));
      `

// A relayError is shown by the page. Its words are ours, and safe as HTML and in a script's string.
type relayError struct{ code, description string }

var (
	relayMissing   = relayError{"invalid_request", "Missing required parameters from Apple"}
	relayReturnURL = relayError{"invalid_request", "returnUrl is not an allowed origin"}
	relayCancelled = relayError{"access_denied", "Sign-in was cancelled"}
	relayDeclined  = relayError{"provider_error", "Apple could not sign you in"}
)

// appleFormPost hands what Apple posted to the app's page, in a URL fragment.
// The app checks the state and then calls /apple/callback.
func (s *style) appleFormPost(c *edge.Call) error {
	fields, err := postedFields(c)
	if err != nil {
		return err
	}
	origin, allowed := s.returnOrigin(c, fields.Get("state"))
	switch reason := fields.Get("error"); {
	case !allowed:
		return relayFailure(c, origin, relayReturnURL)
	case errors.Is(auth.ProviderRefusal(reason), auth.ErrCancelled):
		return relayFailure(c, origin, relayCancelled)
	case reason != "":
		return relayFailure(c, origin, relayDeclined)
	case fields.Get("code") == "" || fields.Get("state") == "":
		return relayFailure(c, origin, relayMissing)
	}
	passed := url.Values{}
	for _, name := range []string{"code", "id_token", "state", "user"} {
		if value := fields.Get(name); value != "" {
			passed.Set(name, value)
		}
	}
	return relay(c, http.StatusOK, "Completing Apple Sign-In...", "", origin+"/auth/apple/callback#", passed)
}

// postedFields reads a form, which is what Apple sends, or the same fields as JSON.
func postedFields(c *edge.Call) (url.Values, error) {
	if !strings.Contains(c.Request.Header.Get("Content-Type"), "json") {
		return c.Form()
	}
	var object map[string]json.RawMessage
	err := c.Decode(&object)
	fields := url.Values{}
	for name, value := range object {
		fields.Set(name, jsonText(value))
	}
	return fields, err
}

// returnOrigin gives the origin of the state's returnUrl. It is the app's own
// if the state names none, or one that is not allowed.
func (s *style) returnOrigin(c *edge.Call, state string) (origin string, allowed bool) {
	var wish struct {
		ReturnURL string `json:"returnUrl"`
	}
	if json.Unmarshal([]byte(state), &wish) != nil || wish.ReturnURL == "" {
		return s.cfg.AppOrigin, true
	}
	target, err := url.Parse(c.AllowedTarget(wish.ReturnURL))
	if err != nil || !target.IsAbs() {
		return s.cfg.AppOrigin, false
	}
	return config.Origin(target), true
}

// relayFailure gives the reason in the query too, since sessionStorage reaches only an app on Postern's own origin.
func relayFailure(c *edge.Call, origin string, e relayError) error {
	query := url.Values{"provider": {"apple"}, "error": {e.code}, "error_description": {e.description}}
	return relay(c, http.StatusBadRequest, e.description, fmt.Sprintf(storeError, e.description), origin+"/login?", query)
}

// relay writes the page. Only params come from the request, and percent-encoding
// leaves in them no character that could end a string or a script.
func relay(c *edge.Call, status int, text, script, target string, params url.Values) error {
	nonce := token.Random()
	h := c.Header()
	h.Set("Content-Type", "text/html; charset=utf-8")
	h.Set("Content-Security-Policy", "default-src 'none'; script-src 'nonce-"+nonce+"'; frame-ancestors 'none'; base-uri 'none'")
	h.Set("Referrer-Policy", "no-referrer")
	c.WriteHeader(status)
	_, err := fmt.Fprintf(c, relayPage, text, nonce, script, target+strings.ReplaceAll(params.Encode(), "+", "%20"))
	return err
}
