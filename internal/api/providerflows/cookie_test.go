package providerflows

import (
	"net/http"
	"net/url"
	"testing"

	. "github.com/postern-auth/postern/internal/testkit/apptest"
	pt "github.com/postern-auth/postern/internal/testkit/providertest"
)

var navigation = []string{"Sec-Fetch-Mode", "navigate", "Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "document"}

// bareCode is the path that the app's page fetches once it has a code.
func bareCode(f *pt.Fake) string {
	return "/" + f.Name + "/callback?code=" + url.QueryEscape(f.Code(pt.Grant{Person: ada, RedirectURI: appOrigin + "/login?provider=" + f.Name}))
}

func TestCookieCallbackTakesACodeAloneFromTheApp(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite, "POSTERN_API=cookie")
	for _, f := range []*pt.Fake{w.GitHub, w.Google} {
		for _, headers := range [][]string{
			nil,
			{"Origin", appOrigin, "Sec-Fetch-Site", "cross-site", "Sec-Fetch-Mode", "cors", "Sec-Fetch-Dest", "empty"},
			{"Sec-Fetch-Site", "same-origin", "Sec-Fetch-Mode", "cors", "Sec-Fetch-Dest", "empty"},
		} {
			app, path := w.Client(cookiePrefix), bareCode(f)+"&state=the-apps-own"
			app.Get(path, headers...).Want(http.StatusOK, "", JSON{"user": JSON{
				"id": w.User(ada.Email).ID, "name": "Ada Lovelace", "email": ada.Email, "role": "user", "avatar": ada.Avatar,
			}})
			app.Get("/me").Want(http.StatusOK, "hasPassword", false)
			app.Get(path, headers...).Want(http.StatusUnauthorized, "error", Present)
		}
		w.Client(cookiePrefix).Get("/"+f.Name+"/callback").Want(http.StatusBadRequest, "error", "code is required.")
	}
}

func TestCookieCallbackRefusesWhatAStrangerCouldPlant(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite, "POSTERN_API=cookie")
	victim, path := w.Client(cookiePrefix), bareCode(w.GitHub)
	for _, headers := range [][]string{
		navigation,
		{"Sec-Fetch-Mode", "navigate", "Sec-Fetch-Site", "same-origin"},
		{"Sec-Fetch-Mode", "no-cors", "Sec-Fetch-Site", "same-origin", "Sec-Fetch-Dest", "image"},
		{"Sec-Fetch-Mode", "no-cors", "Sec-Fetch-Site", "same-site", "Sec-Fetch-Dest", "empty"},
		{"Origin", "https://evil.example"},
		{"Accept", "text/html,*/*"},
		{"Referer", "https://evil.example/"},
	} {
		noSession(t, victim.Get(path, headers...).Want(http.StatusForbidden))
	}
	theirs := leave(t, w.Client(cookiePrefix), "/github")
	noSession(t, comeBack(victim, theirs, navigation...).Want(http.StatusForbidden))
	victim.Get(path).Want(http.StatusOK)
}

func TestCookieStartRoutesAllowANavigation(t *testing.T) {
	t.Parallel()
	w := start(t, SQLite, "POSTERN_API=cookie")
	for _, f := range []*pt.Fake{w.GitHub, w.Google} {
		browser := w.Client(cookiePrefix)
		back := leave(t, browser, "/"+f.Name)
		reply := comeBack(browser, back, navigation...).Want(http.StatusOK, "user.email", ada.Email)
		if reply.Header.Get("Refresh") != "0; url="+appOrigin+"/" || reply.Cookie("token_exp") == nil {
			t.Errorf("got the headers %v", reply.Header)
		}
		comeBack(browser, back, navigation...).Want(http.StatusBadRequest, "code", badState)
		f.Cancel()
		landed(t, comeBack(browser, leave(t, browser, "/"+f.Name), navigation...), appOrigin+"/login", "error", "access_denied")
	}
}
