package mail

import (
	"errors"
	"strings"
	"testing"
	"time"
)

const (
	from = "Zoë's App <hello@example.com>"
	ada  = "ada@example.com"
	link = "https://auth.example.com/reset-password?token=abc_123&x=1"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func sample() Message {
	templates := must(LoadTemplates("", Brand{Name: "Zoë's App"}))
	return must(templates.Render(Reset, ada, Data{Code: "012345", Link: link, Expires: 10 * time.Minute}))
}

func wantError(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Fatalf("got error %v, want one that says %q", err, words)
	}
}

func wantFailure(t *testing.T, err error, words string, permanent bool) *sendError {
	t.Helper()
	wantError(t, err, words)
	failure, ok := errors.AsType[*sendError](err)
	if !ok || failure.Permanent() != permanent {
		t.Fatalf("got %#v, want a failure with permanent = %v", err, permanent)
	}
	return failure
}

func TestSettingsChooseTheTransport(t *testing.T) {
	for want, o := range map[string]Options{
		"console":                   {},
		"Resend":                    {From: from, ResendKey: "re_1", SMTPURL: "smtp://localhost"},
		"SMTP mail.example.com:587": {From: from, SMTPURL: "smtp://a@example.com:p%2Fw@mail.example.com"},
		"SMTP mail.example.com:465": {From: from, SMTPURL: "smtps://mail.example.com/"},
		"SMTP [::1]:1025":           {SMTPURL: "smtp://[::1]:1025"},
	} {
		if got := must(NewTransport(o)).Name(); got != want {
			t.Errorf("%+v: got %s, want %s", o, got, want)
		}
	}
}

func TestBadSettingsAreNamedWithoutTheirSecrets(t *testing.T) {
	for _, c := range []struct {
		options Options
		words   string
	}{
		{Options{From: from, SMTPURL: "mail.example.com:587"}, "POSTERN_SMTP_URL must look like"},
		{Options{From: from, SMTPURL: "smtp://u:hunter2/x@mail.example.com"}, "%2F"},
		{Options{From: from, SMTPURL: "smtp://u:12#hunter2@mail.example.com"}, "%23"},
		{Options{From: from, SMTPURL: "smtp://u:12?hunter2@mail.example.com"}, "%3F"},
		{Options{From: from, SMTPURL: "smtp://u:hunter2@mail.example.com:70000"}, "port must be"},
		{Options{From: from, SMTPURL: "smtp://hunter2@mail.example.com"}, "both a user and a password"},
		{Options{From: from, SMTPURL: "smtp://mail.example.com?starttls=off"}, "only for smtp:// to this machine"},
		{Options{SMTPURL: "smtp://mail.example.com"}, "POSTERN_MAIL_FROM is not set"},
		{Options{ResendKey: "hunter2"}, "POSTERN_MAIL_FROM is not set"},
		{Options{From: "My App", ResendKey: "hunter2"}, "is not one address"},
		{Options{From: from, ResendKey: "hunter2 x"}, "RESEND_API_KEY holds a space"},
		{Options{From: from, ResendKey: "hunter2", ResendURL: "localhost"}, "POSTERN_RESEND_API_URL"},
	} {
		_, err := NewTransport(c.options)
		wantError(t, err, c.words)
		if strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%q shows the secret", err)
		}
	}
}

func TestConsoleShowsCodeAndLinkOnLabelledLines(t *testing.T) {
	var out strings.Builder
	if err := must(NewTransport(Options{Console: &out})).Send(t.Context(), sample()); err != nil {
		t.Fatal(err)
	}
	want := "To:      " + ada + "\nSubject: Reset your Zoë's App password\nCode:    012345\nLink:    " + link + "\n---"
	if !strings.Contains(out.String(), want) {
		t.Errorf("got\n%s\nwant it to hold\n%s", &out, want)
	}
}

func TestConsoleTextCannotPassForACodeOrSteerTheTerminal(t *testing.T) {
	var out strings.Builder
	m := Message{To: ada, Subject: "Hi\nCode: 111111", Text: "Code: 222222\n\x1b[2Jbye"}
	if err := must(NewTransport(Options{Console: &out})).Send(t.Context(), m); err != nil {
		t.Fatal(err)
	}
	if got := out.String(); strings.Contains(got, "\nCode:") || strings.Contains(got, "\x1b") || !strings.Contains(got, "bye") {
		t.Errorf("got %q", got)
	}
}
