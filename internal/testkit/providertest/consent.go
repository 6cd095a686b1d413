package providertest

import (
	"errors"
	"html"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"
)

// Callback is the request with which a provider sends the browser back.
type Callback struct {
	Method string
	URL    string     // without its query
	Fields url.Values // the query of a GET, or the form of a POST
}

// Request builds the request that a browser would send.
func (c Callback) Request(t testing.TB) *http.Request {
	if c.Method == http.MethodGet {
		return must(http.NewRequestWithContext(t.Context(), c.Method, c.URL+"?"+c.Fields.Encode(), nil))
	}
	req := must(http.NewRequestWithContext(t.Context(), c.Method, c.URL, strings.NewReader(c.Fields.Encode())))
	req.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	return req
}

var (
	formTag  = regexp.MustCompile(`(?s)<form[^>]* action="([^"]*)"(.*?)</form>`)
	inputTag = regexp.MustCompile(`<input type="hidden" name="([^"]*)" value="([^"]*)"`)
)

// Consent opens a fake's or an emulator's consent page, picks Ada if it offers
// a choice, and returns the callback without following it.
func Consent(t testing.TB, authURL string) Callback {
	t.Helper()
	req := must(http.NewRequestWithContext(t.Context(), http.MethodGet, authURL, nil))
	for {
		resp, err := http.DefaultTransport.RoundTrip(req)
		if err != nil {
			t.Fatalf("opening the consent page: %v", err)
		}
		page, err := io.ReadAll(resp.Body)
		if err := errors.Join(err, resp.Body.Close()); err != nil {
			t.Fatal(err)
		}
		if location := resp.Header.Get("Location"); location != "" {
			target, query, _ := strings.Cut(location, "?")
			return Callback{Method: http.MethodGet, URL: target, Fields: must(url.ParseQuery(query))}
		}
		form, ok := chooseForm(string(page))
		if !ok {
			t.Fatalf("%s answered %d with no way on:\n%.500s", req.URL, resp.StatusCode, page)
		}
		if !strings.HasPrefix(form.URL, "/") {
			return form
		}
		form.URL = must(req.URL.Parse(form.URL)).String()
		req = form.Request(t)
	}
}

func chooseForm(page string) (Callback, bool) {
	forms := formTag.FindAllStringSubmatch(page, -1)
	for _, form := range forms {
		if len(forms) == 1 || strings.Contains(form[2], Ada.Email) {
			fields := url.Values{}
			for _, input := range inputTag.FindAllStringSubmatch(form[2], -1) {
				fields.Set(input[1], html.UnescapeString(input[2]))
			}
			return Callback{Method: http.MethodPost, URL: html.UnescapeString(form[1]), Fields: fields}, true
		}
	}
	return Callback{}, false
}
