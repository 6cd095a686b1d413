package mail

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/resend/resend-go/v3"
)

// resendTransport builds requests with Resend's library but reads replies
// itself: the library drops the status, which decides whether to retry.
type resendTransport struct {
	api  *resend.Client
	http *http.Client
	from string
}

func newResend(o Options) (Transport, error) {
	base, err := url.Parse(strings.TrimRight(cmp.Or(o.ResendURL, "https://api.resend.com"), "/") + "/")
	if err != nil || base.Host == "" || base.Scheme != "https" && base.Scheme != "http" {
		return nil, errors.New("POSTERN_RESEND_API_URL must look like https://api.resend.com")
	}
	key := strings.TrimSpace(o.ResendKey)
	if strings.ContainsFunc(key, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return nil, errors.New("RESEND_API_KEY holds a space or a stray character: copy the key again")
	}
	from, err := sender(o.From, base.Hostname())
	if err != nil {
		return nil, err
	}
	t := &resendTransport{
		api:  resend.NewClient(key),
		from: cmp.Or(strings.TrimSpace(o.From), from.String()),
		http: &http.Client{
			Timeout: sendTimeout,
			// A followed redirect becomes a GET, whose 200 would pass for delivery.
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		},
	}
	t.api.BaseURL = base
	return t, nil
}

func (*resendTransport) Name() string { return "Resend" }

// resendReply is the union of Resend's success and error bodies.
type resendReply struct {
	ID      string `json:"id"`
	Name    string `json:"name"`
	Message string `json:"message"`
}

func (t *resendTransport) Send(ctx context.Context, m Message) error {
	req, err := t.api.NewRequestWithOptions(ctx, http.MethodPost, "emails",
		&resend.SendEmailRequest{From: t.from, To: []string{m.To}, Subject: oneLine(m.Subject), Text: m.Text, Html: m.HTML},
		&resend.SendEmailOptions{IdempotencyKey: m.ID})
	if err != nil {
		return &sendError{problem: "cannot build the request to Resend", cause: err, permanent: true}
	}
	res, err := t.http.Do(req)
	if err != nil {
		return networkError(err, t.api.BaseURL.Host, "POSTERN_RESEND_API_URL")
	}
	defer func() { _ = res.Body.Close() }()

	var reply resendReply
	if err := json.NewDecoder(io.LimitReader(res.Body, 64<<10)).Decode(&reply); err != nil {
		reply.Message = "the reply is not JSON"
	}
	if res.StatusCode/100 == 2 && reply.ID != "" {
		return nil
	}
	return resendError(res, reply)
}

func resendError(res *http.Response, reply resendReply) *sendError {
	e := &sendError{cause: fmt.Errorf("HTTP %d %s %s", res.StatusCode, reply.Name, reply.Message)}
	if seconds, err := strconv.ParseUint(cmp.Or(res.Header.Get("Retry-After"), res.Header.Get("Ratelimit-Reset")), 10, 31); err == nil {
		e.retryAfter = min(time.Duration(seconds)*time.Second, time.Hour)
	}
	says := func(words string) bool { return strings.Contains(strings.ToLower(reply.Message), words) }
	switch status := res.StatusCode; {
	case strings.HasSuffix(reply.Name, "quota_exceeded"):
		e.problem, e.mend = "the Resend account has used up its quota", "wait for it to renew, or raise the plan"
	case status == http.StatusTooManyRequests, status == http.StatusRequestTimeout, status >= 500,
		reply.Name == "concurrent_idempotent_requests":
		e.problem, e.mend = "Resend cannot take the mail now", "this is temporary, so try again later"
	case status == http.StatusUnauthorized, strings.HasSuffix(reply.Name, "api_key"), says("api key"):
		e.problem, e.mend = "Resend refused the key", "set RESEND_API_KEY to a key with sending access"
	case status == http.StatusForbidden, reply.Name == "invalid_from_address", says("`from`"):
		e.problem, e.mend = "Resend refused the sender", "verify your domain with Resend and set POSTERN_MAIL_FROM to an address on it"
	case status < 400, status == http.StatusNotFound, status == http.StatusMethodNotAllowed:
		e.problem, e.mend = res.Request.URL.Host+" does not answer as Resend does", "check POSTERN_RESEND_API_URL"
	default:
		e.problem, e.permanent = "Resend refused the message", true
	}
	return e
}
