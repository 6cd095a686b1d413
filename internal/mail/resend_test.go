package mail

import (
	"encoding/json"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/testkit/need"
	"github.com/postern-auth/postern/internal/testkit/npm"
	"github.com/postern-auth/postern/internal/testkit/proc"
)

func resendAt(url string) Transport {
	return must(NewTransport(Options{From: from, ResendKey: "re_test", ResendURL: url}))
}

func TestResendEmulatorReceivesTheMail(t *testing.T) {
	dir, addr := npm.Install(t, "emulate@0.12.2"), must(proc.FreeAddr())
	_, port, err := net.SplitHostPort(addr)
	if err != nil {
		t.Fatal(err)
	}
	// The emulator's own command needs a newer Node than its library does.
	const script = `import("emulate").then(e => e.createEmulator({service: "resend", hostname: "127.0.0.1", port: +process.argv[1]}))`
	cmd := exec.Command(need.Program(t, "node"), "--eval", script, port)
	cmd.Dir = dir
	emulator := must(proc.Start(cmd, os.Kill))
	t.Cleanup(func() {
		if err := emulator.Stop(os.Kill); err != nil {
			t.Error(err)
		}
	})
	if err := emulator.Await(proc.Listening(addr)); err != nil {
		t.Fatal(err)
	}

	sent := sample()
	if err := resendAt("http://"+addr).Send(t.Context(), sent); err != nil {
		t.Fatal(err)
	}
	req := must(http.NewRequestWithContext(t.Context(), http.MethodGet, "http://"+addr+"/emails", nil))
	req.Header.Set("Authorization", "Bearer re_test")
	res, err := http.DefaultClient.Do(req)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = res.Body.Close() }()
	var list struct {
		Data []struct {
			From, Subject, Text, HTML string
			To                        []string
		}
	}
	if err := json.NewDecoder(res.Body).Decode(&list); err != nil || len(list.Data) != 1 {
		t.Fatalf("got %+v, %v; want one mail", list, err)
	}
	if got := list.Data[0]; got.From != from || got.To[0] != ada || got.Subject != sent.Subject || got.Text != sent.Text || got.HTML != sent.HTML {
		t.Errorf("got %+v\nsent %+v", got, sent)
	}
}

func TestResendRetryRepeatsTheKeyAndTheBytes(t *testing.T) {
	type request struct{ key, auth, body string }
	seen := make(chan request, 2)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		seen <- request{r.Header.Get("Idempotency-Key"), r.Header.Get("Authorization"), string(must(io.ReadAll(r.Body)))}
		w.WriteHeader(http.StatusBadGateway)
	}))
	defer server.Close()

	m := sample()
	var stored Message
	if err := json.Unmarshal(must(json.Marshal(m)), &stored); err != nil {
		t.Fatal(err)
	}
	for _, attempt := range []Message{m, stored} {
		_ = wantFailure(t, resendAt(server.URL).Send(t.Context(), attempt), "temporary", false)
	}
	if first, second := <-seen, <-seen; first != second || first.key != m.ID || first.auth != "Bearer re_test" {
		t.Errorf("got %+v\nthen %+v", first, second)
	}
}

func TestResendRepliesDecideTheRetry(t *testing.T) {
	for _, c := range []struct {
		status                     int
		name, message, wait, words string
		permanent                  bool
		retryAfter                 time.Duration
	}{
		{status: 429, name: "rate_limit_exceeded", wait: "7", words: "temporary", retryAfter: 7 * time.Second},
		{status: 429, name: "daily_quota_exceeded", wait: "80000", words: "quota", retryAfter: time.Hour},
		{status: 500, wait: "soon", words: "temporary"},
		{status: 409, name: "concurrent_idempotent_requests", words: "temporary"},
		{status: 409, name: "invalid_idempotent_request", words: "refused the message", permanent: true},
		{status: 400, name: "validation_error", message: "API key is invalid", words: "RESEND_API_KEY"},
		{status: 403, name: "invalid_api_key", words: "RESEND_API_KEY"},
		{status: 403, name: "validation_error", message: "The domain is not verified", words: "POSTERN_MAIL_FROM"},
		{status: 422, name: "validation_error", message: "Invalid `to` field", words: "Invalid `to` field", permanent: true},
		{status: 200, words: "POSTERN_RESEND_API_URL"},
		{status: 404, words: "POSTERN_RESEND_API_URL"},
	} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Retry-After", c.wait)
			w.WriteHeader(c.status)
			must(w.Write(must(json.Marshal(resendReply{Name: c.name, Message: c.message}))))
		}))
		failure := wantFailure(t, resendAt(server.URL).Send(t.Context(), sample()), c.words, c.permanent)
		if failure.RetryAfter() != c.retryAfter {
			t.Errorf("%+v: wait %v", c, failure.RetryAfter())
		}
		server.Close()
	}
}
