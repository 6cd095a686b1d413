package web

import (
	"cmp"
	"errors"
	"net/http"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/web/view"
)

// wording replaces messages that were written for programmers, and names the
// input at fault where the core does not. It is keyed by code.
var wording = map[string]view.Problem{
	fault.ErrInternal.Code:   {Text: "The fault is ours, not yours. Please try again."},
	edge.ErrNoRoute.Code:     {Text: "There is nothing at this address."},
	edge.ErrWrongMethod.Code: {Text: "This address belongs to a form, and cannot be opened this way."},
	edge.ErrOrigin.Code:      {Text: "This form was sent from an address that the server does not know as its own, so nothing was done."},

	auth.ErrNotRecent.Code:     {Field: "currentPassword", Text: "Enter your password to continue."},
	auth.ErrCodeWrong.Code:     {Field: "code"},
	auth.ErrCodeExpired.Code:   {Field: "code"},
	auth.ErrCodeExhausted.Code: {Field: "code"},
	auth.ErrFactorWrong.Code:   {Field: "code"},
	auth.ErrNoCode.Code:        {Field: "code"},
}

func problems(failure edge.Failure) (all []view.Problem) {
	for _, f := range failure.All() {
		own := wording[f.Code]
		if errors.Is(f, fault.ErrRateLimit) {
			own.Text = "Too many attempts. Try again in " + view.Wait(f.RetryAfter) + "."
		}
		all = append(all, view.Problem{Field: cmp.Or(own.Field, f.Field), Text: cmp.Or(own.Text, f.Message)})
	}
	return all
}

var titles = map[int]string{
	http.StatusUnauthorized:        "Please sign in",
	http.StatusForbidden:           "Not allowed",
	http.StatusNotFound:            "Not found",
	http.StatusTooManyRequests:     "Please wait",
	http.StatusInternalServerError: "Something went wrong",
	http.StatusServiceUnavailable:  "Temporarily unavailable",
}

// fail answers for an error that no form shows.
func (p *pages) fail(c *edge.Call, f edge.Failure) {
	v := &visit{Call: c, pages: p}
	message := view.Message{
		Icon: "alert", Failed: true, Title: cmp.Or(titles[f.Status], "That didn’t work"), Text: problems(f)[0].Text,
		Next: view.Link{Label: "Back to the start", URL: "/"},
	}
	var err error
	switch {
	case errors.Is(f.Err, errSignedOut) && p.Config.SignInPage:
		err = v.goTo(view.ReturningTo("/login", v.resumeAt()))
	case errors.Is(f.Err, edge.ErrOrigin):
		// Most often the operator has opened the server by another of its names.
		message.Next = view.Link{Label: "Open " + p.Config.PublicURL, URL: p.Config.PublicURL}
		fallthrough
	default:
		err = p.renderer.Render(c, f.Status, view.Page{Content: message})
	}
	if err != nil {
		http.Error(c, f.Message, f.Status)
	}
}
