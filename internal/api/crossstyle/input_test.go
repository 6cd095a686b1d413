package crossstyle

import (
	"strings"

	. "github.com/postern-auth/postern/internal/testkit/apptest"
)

func addressesAreTidied(a app, email string) {
	email = "new" + email
	typed := " " + strings.ToUpper(email) + " "
	a.signUp(typed, "Ada", Password)
	a.signIn(email)
	a.wantRefused(a.tryRegister(email, "Ada", Password))
	a.reset(a.askReset(typed), newPassword).Want(200)
	a.tryLogin(typed, newPassword).Want(200)
}

func passwordsAreWhole(a app, email string) {
	stem := strings.Repeat("é", 40) // 80 bytes
	a.reset(a.askReset(email), stem+"1 ").Want(200)
	a.tryLogin(email, stem+"2 ").Want(401)
	a.tryLogin(email, stem+"1").Want(401)
	a.tryLogin(email, strings.Repeat("e\u0301", 40)+"1 ").Want(200)
}

func namesStayText(a app, email string) {
	const markup = `<b>x</b> =1+1 '; --`
	email = "new" + email
	if a.style == otp { // whose registration takes only a username
		a.client().Post("/register", JSON{"username": markup, "email": email, "password": Password, "confirmPassword": Password}).Want(400)
		return
	}
	a.tryRegister(email, "Ada\r\nBcc: eve@example.com", Password).Want(400)
	a.signUp(email, markup, Password)
	if u := a.s.User(email); u.Name != markup && u.FirstName != markup {
		a.t.Errorf("the name was not kept: %+v", u)
	}
	if mail := a.askReset(email); strings.Contains(mail.HTML, "<b>x") {
		a.t.Errorf("the name became markup in %s", mail.HTML)
	}
}

func badRequestsAreRefused(a app, _ string) {
	want := func(r *Reply, status int) {
		a.t.Helper()
		a.wantRefused(r.Want(status))
		if got := r.Header.Get("Cache-Control"); got != "no-store" {
			a.t.Errorf("%s with Cache-Control %q", r, got)
		}
	}
	for _, path := range []string{"/register", "/login", a.forgot} {
		for _, body := range []any{
			nil, "null", "{", "[]", `"text"`, "{} {}", "email=a&password=b", "{\"email\":\"\xff\"}", `{"email":"a\u0000@example.com"}`,
			`{"password":"\ud800 is half a pair"}`, strings.Repeat("[", 20000),
			JSON{"email": JSON{"$ne": nil}, "username": []int{1}, "usernameOrEmail": 7, "password": true},
		} {
			want(a.client().Post(path, body), 400)
		}
		want(a.client().Post(path, JSON{"email": strings.Repeat("a", 64<<10)}), 413)
		want(a.client().Post(path, nil, "Origin", "https://elsewhere.example"), 403)
		want(a.client().Do("DELETE", path, nil), 405)
	}
	want(a.client().Get("/no-such-route"), 404)
	for _, path := range []string{a.prefix + "/login/", a.prefix + "//login", "/" + a.prefix + "/login", a.prefix + "/x/../login"} {
		r := a.s.Client("").Post(path, nil)
		want(r, 404)
		r.Want(404, a.message, "There is no route POST "+path+". Did you mean "+a.prefix+"/login?")
	}
	want(a.tryLogin("' OR 1=1 --", strings.Repeat("x", 60000)), 401)
	want(a.use(strings.Repeat("a.", 2000)), 401)
}
