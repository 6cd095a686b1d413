package web

import (
	"cmp"
	"net/http"
	"net/url"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/web/view"
)

// visit is a request for a page.
type visit struct {
	*edge.Call
	form    url.Values // the posted form, or else the query
	refusal error      // why the form is being shown again
	notice  notice
	pages   *pages
}

func (p *pages) newVisit(c *edge.Call) (v *visit, err error) {
	v = &visit{Call: c, pages: p, form: c.Request.URL.Query(), notice: notice(c.Query("done"))}
	if v.posted() {
		v.form, err = c.Form()
	}
	return v, err
}

func (v *visit) posted() bool { return v.Request.Method == http.MethodPost }

func (v *visit) param(name string) string { return v.Request.PathValue(name) }

// returnTo is where the visitor asked to go after signing in, if that is allowed.
func (v *visit) returnTo() string { return v.AllowedTarget(v.form.Get("return_to")) }

// destination is where to go after signing in.
func (v *visit) destination() string { return cmp.Or(v.returnTo(), "/account") }

func (v *visit) goTo(target string) error { return v.Redirect(http.StatusSeeOther, target) }

// done goes to a page that says what has succeeded, unless err says that it has not.
func (v *visit) done(err error, path string, n notice) error {
	if err != nil {
		return err
	}
	return v.goTo(n.on(path))
}

// given returns a field of the posted form, or nil if none of that name was posted.
func (v *visit) given(name string) *string {
	if !v.posted() || !v.form.Has(name) {
		return nil
	}
	return new(v.form.Get(name))
}

func (v *visit) currentPassword() string { return v.form.Get("currentPassword") }

func (v *visit) profileChange() auth.ProfileChange {
	return auth.ProfileChange{
		Name: v.given("name"), Username: v.given("username"), FirstName: v.given("firstName"), LastName: v.given("lastName"),
		Avatar: v.given("avatar"), Language: v.given("language"), Timezone: v.given("timezone"),
	}
}

// onward is the address of another step of signing in or up, which keeps return_to.
func (v *visit) onward(address string) string { return view.ReturningTo(address, v.returnTo()) }

// show draws a page whose inputs hold what was sent.
func (v *visit) show(content view.Content) error { return v.showWith(content, nil) }

// showWith draws a page whose inputs hold stored values. What was posted
// replaces them; a query never does, so that a link cannot fill in a change.
func (v *visit) showWith(content view.Content, stored url.Values) error {
	page := view.Page{
		Content: content, Form: view.Form{Values: v.form}, Notice: notices[v.notice],
		ReturnTo: v.returnTo(), Now: v.pages.Now(),
	}
	if stored != nil {
		for name := range stored {
			if typed := v.given(name); typed != nil {
				stored.Set(name, *typed)
			}
		}
		page.Form.Values = stored
	}
	if v.Caller != nil {
		page.Viewer = new(person(v.Caller.User))
	}
	status := http.StatusOK
	if v.refusal != nil {
		status, page.Form.Problems = v.explain()
	}
	return v.pages.renderer.Render(v, status, page)
}

// blank is the stored values of inputs that start empty.
func blank(names ...string) url.Values {
	values := url.Values{}
	for _, name := range names {
		values.Set(name, "")
	}
	return values
}

// explain returns the status and the words for the refusal, and says when to try again.
func (v *visit) explain() (int, []view.Problem) {
	failure := edge.Explain(v.refusal)
	failure.SetRetryAfter(v.Call)
	return failure.Status, problems(failure)
}
