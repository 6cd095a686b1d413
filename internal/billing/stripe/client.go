// Package stripe reads customers, subscriptions and products from Stripe and
// checks its webhook signatures. It never writes to Stripe.
//
// The official library builds and authenticates each request, pins the API
// version and verifies signatures. Replies are decoded into the small types
// here instead of the library's, for two reasons: those know only the newest
// places for period dates and coupons, and touching any one of them links
// Stripe's whole object graph into every Postern, with or without a key.
package stripe

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"

	sdk "github.com/stripe/stripe-go/v85"
)

const (
	maxReply = 16 << 20 // a page of 100 subscriptions is about 1 MiB
	maxPages = 100      // stops a peer whose list never ends
)

// Client reads one Stripe account. It makes each request once: deadlines come
// from the context and retries from the caller's job.
type Client struct {
	baseURL string
	key     string
	http    *http.Client
}

// New returns a client for the secret key. An empty baseURL means Stripe itself.
func New(key, baseURL string) *Client {
	baseURL = strings.TrimSuffix(strings.TrimRight(cmp.Or(baseURL, sdk.APIURL), "/"), "/v1")
	return &Client{
		baseURL: baseURL,
		key:     key,
		http: &http.Client{CheckRedirect: func(*http.Request, []*http.Request) error {
			return http.ErrUseLastResponse
		}},
	}
}

func (c *Client) get(ctx context.Context, path string, query url.Values, into any) error {
	target := path
	if len(query) > 0 {
		target += "?" + query.Encode()
	}
	// A backend made this way has telemetry off. Kept in a field instead, it would
	// be within reach of reflection, and the linker would keep all that it can decode.
	backend := sdk.BackendImplementation{Type: sdk.APIBackend, URL: c.baseURL}
	req, err := backend.NewRequest(http.MethodGet, target, c.key, "application/x-www-form-urlencoded", &sdk.Params{Context: ctx})
	if err != nil {
		return unreachable(path, err)
	}
	res, err := c.http.Do(req)
	if err != nil {
		return unreachable(path, err)
	}
	defer func() { _ = res.Body.Close() }()
	body, err := io.ReadAll(io.LimitReader(res.Body, maxReply))
	if err != nil {
		return unreachable(path, err)
	}
	if res.StatusCode != http.StatusOK {
		return refusal(path, res, body)
	}
	if err := json.Unmarshal(body, into); err != nil {
		return &Error{path: path, message: "unreadable reply: " + err.Error()}
	}
	return nil
}

// object is anything that Stripe gives an id.
type object interface{ id() string }

// one fetches a single object. A reply without an id is an error, so that a
// proxy's empty "{}" is never mistaken for a subscription with nothing in it.
func one[T object](ctx context.Context, c *Client, collection, id string, expand ...string) (*T, error) {
	var (
		v     T
		query url.Values
	)
	if len(expand) > 0 {
		query = url.Values{"expand[]": expand}
	}
	path := collection + "/" + url.PathEscape(id)
	if err := c.get(ctx, path, query, &v); err != nil {
		return nil, err
	}
	if v.id() == "" {
		return nil, &Error{path: path, message: "the reply holds no object"}
	}
	return &v, nil
}

// all fetches every page of a list or of a search.
func all[T object](ctx context.Context, c *Client, path string, query url.Values) ([]T, error) {
	query.Set("limit", "100")
	var found []T
	for range maxPages {
		var page struct {
			Data     []T    `json:"data"`
			HasMore  bool   `json:"has_more"`
			NextPage string `json:"next_page"`
		}
		if err := c.get(ctx, path, query, &page); err != nil {
			return nil, err
		}
		if page.Data == nil {
			return nil, &Error{path: path, message: "the reply holds no list"}
		}
		found = append(found, page.Data...)
		switch {
		case !page.HasMore || len(page.Data) == 0:
			return found, nil
		case page.NextPage != "":
			query.Set("page", page.NextPage)
		default:
			query.Set("starting_after", found[len(found)-1].id())
		}
	}
	return nil, &Error{path: path, message: fmt.Sprintf("the list has more than %d pages", maxPages), permanent: true}
}
