package edge

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/fault"
)

var proxies = []netip.Prefix{netip.MustParsePrefix("10.0.0.0/8")}

func callWith(body string, header http.Header) *Call {
	r := httptest.NewRequest(http.MethodPost, "/", strings.NewReader(body))
	r.Header = header
	cfg := &config.Config{PublicURL: "https://auth.example", Origins: []string{"https://auth.example", "https://app.example"}}
	return newCall(&Edge{cfg: cfg}, httptest.NewRecorder(), r)
}

func TestForwardedAddressesCountOnlyFromTrustedProxies(t *testing.T) {
	for _, c := range []struct {
		peer      string
		forwarded []string
		want      string
	}{
		{"192.0.2.1:1", []string{"198.51.100.1"}, "192.0.2.1"},
		{"10.0.0.1:1", nil, "10.0.0.1"},
		{"10.0.0.1:1", []string{"198.51.100.1"}, "198.51.100.1"},
		{"10.0.0.1:1", []string{"203.0.113.9, 198.51.100.1, 10.0.0.2"}, "198.51.100.1"},
		{"10.0.0.1:1", []string{"203.0.113.9", "198.51.100.1:443"}, "198.51.100.1"},
		{"10.0.0.1:1", []string{"203.0.113.9, unknown"}, "10.0.0.1"},
		{"[::ffff:10.0.0.1]:1", []string{"[2001:db8::1]"}, "2001:db8::1"},
	} {
		if got := clientIP(c.peer, c.forwarded, proxies); got.String() != c.want {
			t.Errorf("%s with %q: got %s, want %s", c.peer, c.forwarded, got, c.want)
		}
	}
}

// Nothing that a client writes into the header changes who it is taken for.
func FuzzForwardedAddress(f *testing.F) {
	for _, seed := range []string{"", "10.0.0.2", "1.2.3.4,", ",,", "[::1]:80", "fe80::1%eth0", "unknown"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, claim string) {
		direct := clientIP("192.0.2.1:1", []string{claim}, proxies)
		proxied := clientIP("10.0.0.1:1", []string{claim + ", 192.0.2.1"}, proxies)
		if direct.String() != "192.0.2.1" || proxied != direct || !clientIP("10.0.0.1:1", []string{claim}, proxies).IsValid() {
			t.Errorf("%q gave %s and %s", claim, direct, proxied)
		}
	})
}

// A token that is found is part of its header, and a cookie is safe to send back.
func FuzzCookieAndBearer(f *testing.F) {
	for _, seed := range []string{"access_token=a.b.c", `x={"a":1}; access_token="t"`, "access_token", "bEaReR  t ", "Basic dTpw", "access_token=a\r\nX: y"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, header string) {
		c := callWith("", http.Header{"Cookie": {header}, "Authorization": {header}})
		cookie, bearer := c.Cookie(AccessCookie), c.Bearer()
		if !strings.Contains(header, cookie) || strings.ContainsAny(cookie, ";\r\n\x00") {
			t.Errorf("%q gave the cookie %q", header, cookie)
		}
		if bearer != "" && (!strings.EqualFold(header[:7], "bearer ") || !strings.Contains(header, bearer)) {
			t.Errorf("%q gave the token %q", header, bearer)
		}
	})
}

// A body is refused as invalid, or else decodes to text that any database can hold.
func FuzzDecode(f *testing.F) {
	for _, seed := range []string{`{"a":"b"}`, `{"a":"\u0000"}`, `{"a":"\\u0000"}`, `{"a":"\ud83d\ude00"}`, `{"a":"\ud83d"}`, `{"a":1}`, `[]`, `{`, "{\"a\":\"\xff\"}"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, body string) {
		var got struct{ A string }
		if err := callWith(body, nil).Decode(&got); err != nil {
			if fault.Of(err).Kind != fault.Invalid {
				t.Errorf("%q: %v", body, err)
			}
			return
		}
		invented := strings.Contains(got.A, "\uFFFD") && !strings.Contains(body, "\uFFFD") && !strings.Contains(strings.ToLower(body), `\ufffd`)
		if checkText("", got.A) != nil || invented {
			t.Errorf("%q gave %q", body, got.A)
		}
	})
}

func TestTextThatOnlyLooksLikeABadEscapeIsKept(t *testing.T) {
	for _, want := range []string{`\u0000`, `\\ud83d`, "😀"} {
		body, err := json.Marshal(map[string]string{"a": want})
		var got struct{ A string }
		if err != nil || callWith(string(body), nil).Decode(&got) != nil || got.A != want {
			t.Errorf("%q came back as %q", want, got.A)
		}
	}
}

func TestRedirectTargetsStayOnTheAllowList(t *testing.T) {
	c := callWith("", nil)
	for target, want := range map[string]string{
		"/account?tab=1":                    "https://auth.example/account?tab=1",
		"https://APP.example:443/x":         "https://APP.example:443/x",
		"//evil.example":                    "",
		`/\evil.example`:                    "",
		"/\t/evil.example":                  "",
		"https://app.example.evil.example/": "",
		"https://app.example@evil.example/": "",
		"http://app.example/":               "",
		"javascript:alert(1)":               "",
		"":                                  "",
	} {
		got := c.AllowedTarget(target)
		if u, err := url.Parse(got); got != want || err != nil || got != "" && !slices.Contains(c.edge.cfg.Origins, config.Origin(u)) {
			t.Errorf("%q gave %q, want %q", target, got, want)
		}
	}
}
