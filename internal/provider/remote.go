package provider

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"

	"golang.org/x/oauth2"
)

const (
	defaultTimeout = 8 * time.Second
	maxReplyBytes  = 512 << 10
)

// remote makes one provider's outside calls.
type remote struct {
	label  string
	client *http.Client
	now    func() time.Time
}

func newRemote(timeout time.Duration, now func() time.Time) remote {
	return remote{now: now, client: &http.Client{
		Timeout:   timeout,
		Transport: boundedTransport{},
		// A redirect would carry secrets to an address that nobody configured.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
}

func (r remote) labelled(label string) remote {
	r.label = label
	return r
}

// boundedTransport cuts off long replies, and sends the headers without which
// GitHub refuses a call or answers with a form.
type boundedTransport struct{}

func (boundedTransport) RoundTrip(req *http.Request) (*http.Response, error) {
	req = req.Clone(req.Context())
	req.Header.Set("User-Agent", "Postern")
	req.Header.Set("Accept", "application/json")
	resp, err := http.DefaultTransport.RoundTrip(req)
	if err != nil {
		return nil, err
	}
	resp.Body = http.MaxBytesReader(nil, resp.Body, maxReplyBytes)
	return resp, nil
}

func (r remote) unavailable(cause error) error {
	return ErrUnavailable.Saying("%s could not be reached. Please try again shortly.", r.label).Because(cause)
}

// statusError is a reply other than 200.
type statusError struct {
	url       string
	status    int
	transient bool
}

func newStatusError(resp *http.Response) *statusError {
	return &statusError{
		url:    resp.Request.URL.Host + resp.Request.URL.Path,
		status: resp.StatusCode,
		// GitHub may signal its rate limit with 403.
		transient: resp.StatusCode >= 500 || resp.StatusCode == http.StatusTooManyRequests ||
			resp.StatusCode == http.StatusForbidden && resp.Header.Get("X-RateLimit-Remaining") == "0",
	}
}

func (e *statusError) Error() string { return fmt.Sprintf("%s answered %d", e.url, e.status) }

// do sends the request and reads the whole of a 200 reply.
func (r remote) do(req *http.Request) ([]byte, http.Header, error) {
	resp, err := r.client.Do(req)
	if err != nil {
		return nil, nil, err
	}
	body, err := io.ReadAll(resp.Body)
	if err := errors.Join(err, resp.Body.Close()); err != nil {
		return nil, nil, err
	}
	if resp.StatusCode != http.StatusOK {
		return nil, nil, newStatusError(resp)
	}
	return body, resp.Header, nil
}

// getJSON decodes the reply into v. The access token is optional.
func (r remote) getJSON(ctx context.Context, url, accessToken string, v any) (http.Header, error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return nil, err
	}
	if accessToken != "" {
		req.Header.Set("Authorization", "Bearer "+accessToken)
	}
	body, header, err := r.do(req)
	if err != nil {
		return nil, err
	}
	if err := json.Unmarshal(body, v); err != nil {
		return nil, fmt.Errorf("reading %s: %w", req.URL.Path, err)
	}
	return header, nil
}

// getProfile is getJSON for data about the person, where a refusal is not an outage.
func (r remote) getProfile(ctx context.Context, url, accessToken string, v any) (http.Header, error) {
	header, err := r.getJSON(ctx, url, accessToken, v)
	if status, ok := errors.AsType[*statusError](err); ok && !status.transient {
		return nil, r.noProfile(err)
	} else if err != nil {
		return nil, r.unavailable(err)
	}
	return header, nil
}

func (r remote) noProfile(cause error) error {
	return ErrProfile.Saying("%s did not share your profile. Please try again.", r.label).Because(cause)
}

// errCodeRefused is inside an ErrExchange that blames the code, not our credentials.
var errCodeRefused = errors.New("the code was refused")

// exchange spends the code at the token endpoint.
func (r remote) exchange(ctx context.Context, config oauth2.Config, c Code) (*oauth2.Token, error) {
	config.RedirectURL = c.RedirectURI
	var options []oauth2.AuthCodeOption
	if c.Verifier != "" {
		options = append(options, oauth2.VerifierOption(c.Verifier))
	}
	token, err := config.Exchange(context.WithValue(ctx, oauth2.HTTPClient, r.client), c.Value, options...)
	if err == nil {
		return token, nil
	}
	refusal, ok := errors.AsType[*oauth2.RetrieveError](err)
	if !ok {
		return nil, r.unavailable(err)
	}
	// The reply's description may quote the code, so it stays out of the cause.
	status := newStatusError(refusal.Response)
	cause := fmt.Errorf("%w with error %.40q", status, refusal.ErrorCode)
	if status.transient {
		return nil, r.unavailable(cause)
	}
	switch refusal.ErrorCode {
	case "invalid_client", "incorrect_client_credentials":
		return nil, ErrExchange.Saying("%s refused this server's client ID or secret.", r.label).Because(cause)
	case "redirect_uri_mismatch":
		return nil, ErrExchange.Saying("%s does not know this redirect URI.", r.label).Because(cause)
	case "unverified_user_email":
		return nil, ErrExchange.Saying("Verify your email address with %s, then try again.", r.label).Because(cause)
	case "invalid_grant":
		cause = fmt.Errorf("%w: %w", errCodeRefused, cause)
	}
	return nil, ErrExchange.Saying("%s refused the authorization code. It may have expired or been used.", r.label).Because(cause)
}

// wrongSender is the error for a callback whose iss parameter names another provider.
func (r remote) wrongSender() error {
	return ErrExchange.Saying("The authorization code did not come from %s.", r.label)
}
