package edge

import (
	"net/http"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/config"
)

// Style is an API style: its routes, and what the routes that serve every
// style need to know about it.
type Style struct {
	API
	Policy   *auth.Policy
	Settings *config.Style

	// CSRF is the style's rule for a mutating request. Call.Caller is set if
	// the request has a session.
	CSRF Guard

	// Login is the style's reply to a successful sign-in.
	Login Login
}

// Login renders a grant, setting any cookies.
type Login struct {
	render func(*Call, *auth.Grant) (any, error)
	shape  Handler
}

// LoginReply makes a Login of the function that the style's own login route ends in.
func LoginReply[Reply any](render func(*Call, *auth.Grant) (Reply, error)) Login {
	return Login{
		render: func(c *Call, g *auth.Grant) (any, error) { return render(c, g) },
		shape:  Handler{reply: bodyType[Reply]()},
	}
}

// SignIn makes a handler for a further way of signing in, which answers as the style's login does.
func SignIn[Request any](s *Style, signIn func(*Call, Request) (*auth.Grant, error)) Handler {
	h := JSON(http.StatusOK, func(c *Call, request Request) (any, error) {
		grant, err := signIn(c, request)
		if err != nil {
			return nil, err
		}
		return s.Login.render(c, grant)
	})
	h.reply = s.Login.shape.reply
	return h
}
