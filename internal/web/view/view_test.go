package view

import (
	"io/fs"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"
	"time"
)

func draw(t *testing.T, r *Renderer, page Page) *httptest.ResponseRecorder {
	t.Helper()
	w := httptest.NewRecorder()
	if err := r.Render(w, http.StatusOK, page); err != nil {
		t.Fatal(err)
	}
	return w
}

func TestUsersTextStaysTextOnEveryPage(t *testing.T) {
	const markup = `"'><b id=x>`
	r := New(Site{Name: "Shop" + markup})
	pages := samples(func(s string) string { return s + markup })
	templates, err := fs.Glob(files, "templates/pages/*")
	if err != nil || len(templates) != len(pages) {
		t.Fatalf("%d templates but %d samples (%v)", len(templates), len(pages), err)
	}
	for _, page := range pages {
		page.Form.Problems, page.Notice = []Problem{{"", markup}, {"email", markup}}, markup
		body := draw(t, r, page).Body.String()
		if strings.Contains(body, "<b id") || !strings.Contains(body, "&lt;b id=x&gt;") {
			t.Errorf("%s does not show markup as text", page.Content.file())
		}
		if strings.Contains(body, "typed-secret") {
			t.Errorf("%s sends a password back", page.Content.file())
		}
	}
}

func TestAnErrorStandsBesideItsInputOrElseAboveTheForm(t *testing.T) {
	form := Form{Problems: []Problem{{"password", "Too short."}, {"elsewhere", "Taken."}}}
	body := draw(t, New(Site{}), Page{Content: Reset{}, Form: form}).Body.String()
	for _, want := range []string{`id="password-note">Too short.<`, `role="alert">.*<span>Taken.</span>`} {
		if !regexp.MustCompile(want).MatchString(body) {
			t.Errorf("no %s in %s", want, body)
		}
	}
	if n := strings.Count(body, "Too short."); n != 1 {
		t.Errorf("the password's error is shown %d times", n)
	}
}

func TestTheCursorStartsInTheFirstInputOrTheRefusedOne(t *testing.T) {
	focused := regexp.MustCompile(`<input id="(\w+)"[^>]* autofocus`)
	for want, problems := range map[string][]Problem{"currentPassword": nil, "password": {{"password", "Too short."}}} {
		page := Page{Content: ChangePassword{AskPassword: true}, Viewer: &Person{}, Form: Form{Problems: problems}}
		if got := focused.FindAllStringSubmatch(draw(t, New(Site{}), page).Body.String(), -1); len(got) != 1 || got[0][1] != want {
			t.Errorf("the cursor is in %q, want %s", got, want)
		}
	}
}

// Axe-core checks only that a value is one that exists.
func TestPasswordManagersAreToldWhatEachInputIsFor(t *testing.T) {
	want := map[string]string{
		"signin": "username current-password", "signup": "email", "signup-finish": "username one-time-code name new-password",
		"second-factor": "one-time-code", "forgot": "email", "reset": "username new-password", "account-totp": "one-time-code",
		"account-password": "username current-password new-password", "admin-user-new": "off off off new-password",
	}
	r, attribute := New(Site{}), regexp.MustCompile(`autocomplete="(.*?)"`)
	for _, page := range samples(func(s string) string { return s }) {
		var got []string
		for _, match := range attribute.FindAllStringSubmatch(draw(t, r, page).Body.String(), -1) {
			got = append(got, match[1])
		}
		if values, listed := want[page.Content.file()]; listed && strings.Join(got, " ") != values {
			t.Errorf("%s has %v, want %s", page.Content.file(), got, values)
		}
	}
}

func TestAnyBrandColourIsReadable(t *testing.T) {
	if got := contrast(rgb{0x76, 0x76, 0x76}, white); got < 4.54 || got > 4.55 {
		t.Fatalf("#767676 on white is %.3f, want WCAG's 4.54", got)
	}
	random := rand.New(rand.NewPCG(1, 2))
	colors := []string{"#000000", "#ffffff", "#ffff00", "#777777"}
	for range 500 {
		colors = append(colors, rgb{uint8(random.UintN(256)), uint8(random.UintN(256)), uint8(random.UintN(256))}.String())
	}
	for _, color := range colors {
		theme := newTheme(color)
		for surface, p := range map[rgb]palette{white: theme.light, darkSurface: theme.dark} {
			wash := surface.mix(p.accent, 0.14)
			for _, pair := range [][2]rgb{{p.onFill, p.fill}, {p.onFill, p.hover}, {p.accent, surface}, {p.accent, wash}} {
				if got := contrast(pair[0], pair[1]); got < textContrast {
					t.Errorf("%s: %s on %s has contrast %.2f", color, pair[0], pair[1], got)
				}
			}
		}
	}
}

func TestOnlyTheCurrentAssetIsCachedForGood(t *testing.T) {
	r := New(Site{})
	current, err := r.assetURL("pages.css")
	if err != nil {
		t.Fatal(err)
	}
	otherBrand, err := New(Site{Color: "#00aa00"}).assetURL("pages.css")
	if err != nil {
		t.Fatal(err)
	}
	for target, want := range map[string]string{current: "public, max-age=31536000, immutable", otherBrand: "no-cache", AssetPath + "base.css": ""} {
		w := httptest.NewRecorder()
		found, err := r.ServeAsset(w, httptest.NewRequestWithContext(t.Context(), http.MethodGet, target, nil))
		if got := w.Header().Get("Cache-Control"); err != nil || got != want || found != (want != "") {
			t.Errorf("%s: found %v, Cache-Control %q, error %v; want %q", target, found, got, err, want)
		}
	}
}

func TestChartScalesToARoundNumber(t *testing.T) {
	c := Series{First: now, Counts: []int{0, 1, 150, 301}}.Chart()
	if c.Top != 400 || c.Total != 452 || c.From != "14 Mar" || c.To != "17 Mar" {
		t.Errorf("chart is %+v", c)
	}
	for i, want := range []float64{0, 1, 37.5, 75.2} {
		if c.Bars[i].Len != want {
			t.Errorf("bar %d is %v high, want %v", i, c.Bars[i].Len, want)
		}
	}
}

func TestAWaitIsRoundedUp(t *testing.T) {
	for wait, want := range map[time.Duration]string{
		time.Second: "1 minute", 61 * time.Second: "2 minutes", time.Hour: "60 minutes", 23*time.Hour + time.Minute: "24 hours",
	} {
		if got := Wait(wait); got != want {
			t.Errorf("%v is %q, want %q", wait, got, want)
		}
	}
}

func TestAgesReadNaturally(t *testing.T) {
	for age, want := range map[time.Duration]string{
		-time.Second: "just now", time.Minute: "1 minute ago", 150 * time.Minute: "2 hours ago", 29 * day: "29 days ago", 30 * day: "12 Feb 2026",
	} {
		if got := (Page{Now: now}).Moment(now.Add(-age)).Ago; got != want {
			t.Errorf("%v is %q, want %q", age, got, want)
		}
	}
}
