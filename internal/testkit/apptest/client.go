package apptest

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"strings"
	"sync"
)

// JSON is an object to send or to expect.
type JSON = map[string]any

// Client calls a server. It keeps cookies by name, whatever their attributes,
// follows no redirect, and checks each reply against the OpenAPI description.
// It is safe for concurrent use, and reports trouble with t.Error.
type Client struct {
	Header http.Header // sent with every request

	server  *Server
	prefix  string
	mu      sync.Mutex
	cookies map[string]string
}

// Client returns a client with no cookies, whose paths are under prefix.
func (s *Server) Client(prefix string) *Client {
	return &Client{Header: http.Header{}, server: s, prefix: prefix, cookies: map[string]string{}}
}

// Bearer returns the header pair for a token.
func Bearer(token string) []string { return []string{"Authorization", "Bearer " + token} }

// Get is Do with GET.
func (c *Client) Get(path string, headers ...string) *Reply {
	c.server.t.Helper()
	return c.Do(http.MethodGet, path, nil, headers...)
}

// Post is Do with POST.
func (c *Client) Post(path string, body any, headers ...string) *Reply {
	c.server.t.Helper()
	return c.Do(http.MethodPost, path, body, headers...)
}

// Do sends a request. A string body goes as it is, url.Values as a form, and
// anything else as JSON. Headers are pairs of name and value. A path may be a
// whole URL on the server.
func (c *Client) Do(method, path string, body any, headers ...string) *Reply {
	t := c.server.t
	t.Helper()
	reply, err := c.do(method, path, body, headers)
	if err != nil {
		t.Errorf("%s %s: %v", method, path, err)
	}
	return reply
}

func (c *Client) do(method, path string, body any, headers []string) (*Reply, error) {
	reply := &Reply{t: c.server.t, request: method + " " + path}
	if !strings.HasPrefix(path, "http") {
		path = c.server.URL + c.prefix + path
	}
	content, contentType, err := encode(body)
	if err != nil {
		return reply, err
	}
	request, err := http.NewRequestWithContext(c.server.t.Context(), method, path, bytes.NewReader(content))
	if err != nil {
		return reply, err
	}
	request.Header = c.Header.Clone()
	if contentType != "" {
		request.Header.Set("Content-Type", contentType)
	}
	c.mu.Lock()
	for name, value := range c.cookies {
		request.AddCookie(&http.Cookie{Name: name, Value: value})
	}
	c.mu.Unlock()
	for i := 0; i+1 < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	response, err := http.DefaultTransport.RoundTrip(request)
	if err != nil {
		return reply, err
	}
	defer func() { _ = response.Body.Close() }()
	raw, err := io.ReadAll(response.Body)
	if err != nil {
		return reply, err
	}
	reply.Status, reply.Header, reply.Body, reply.cookies = response.StatusCode, response.Header, string(raw), response.Cookies()
	for _, cookie := range reply.cookies {
		c.SetCookie(cookie.Name, cookie.Value)
	}
	if strings.Contains(response.Header.Get("Content-Type"), "json") && method != http.MethodHead {
		if err := json.Unmarshal(raw, &reply.json); err != nil {
			return reply, err
		}
	}
	return reply, c.server.spec().check(request, reply)
}

func encode(body any) (content []byte, contentType string, err error) {
	switch body := body.(type) {
	case nil:
		return nil, "", nil
	case string:
		return []byte(body), "application/json", nil
	case url.Values:
		return []byte(body.Encode()), "application/x-www-form-urlencoded", nil
	}
	content, err = json.Marshal(body)
	return content, "application/json", err
}

// Cookie returns the value of a cookie that the client holds, or "".
func (c *Client) Cookie(name string) string {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.cookies[name]
}

// SetCookie gives the client a cookie; an empty value drops it.
func (c *Client) SetCookie(name, value string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.cookies[name] = value; value == "" {
		delete(c.cookies, name)
	}
}
