package mail

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/testkit/proc"
	"github.com/postern-auth/postern/internal/testkit/smtptest"
)

// trusting returns a transport to url that trusts the server's certificate.
func trusting(server *smtptest.Server, url string) *smtpTransport {
	transport := must(NewTransport(Options{From: from, SMTPURL: url})).(*smtpTransport)
	transport.tls.RootCAs = server.Roots
	return transport
}

func TestSMTPDeliversToEveryKindOfServer(t *testing.T) {
	const user, password = "me@example.com", "p/ss?w#rd %é"
	for name, c := range map[string]struct {
		options   smtptest.Options
		mechanism string
	}{
		"open relay on loopback": {},
		"STARTTLS":               {smtptest.Options{StartTLS: true, Username: user, Password: password}, "PLAIN"},
		"implicit TLS":           {smtptest.Options{ImplicitTLS: true, Username: user, Password: password}, "PLAIN"},
		"only LOGIN":             {smtptest.Options{StartTLS: true, Username: user, Password: password, Mechanisms: []string{"LOGIN"}}, "LOGIN"},
		"LOGIN without TLS":      {smtptest.Options{Username: user, Password: password, Mechanisms: []string{"LOGIN"}}, "LOGIN"},
	} {
		t.Run(name, func(t *testing.T) {
			server, sent := smtptest.Start(t, c.options), sample()
			if err := trusting(server, server.URL()).Send(t.Context(), sent); err != nil {
				t.Fatal(err)
			}
			got := server.Next(t, ada)
			if got.Subject != sent.Subject || got.Text != sent.Text || got.HTML != sent.HTML || got.From != "hello@example.com" {
				t.Errorf("got %+v\nsent %+v", got, sent)
			}
			if got.Mechanism != c.mechanism || got.Encrypted != (c.options.StartTLS || c.options.ImplicitTLS) {
				t.Errorf("signed in by %q, encrypted %v", got.Mechanism, got.Encrypted)
			}
			if id := got.Header.Get("Message-Id"); id != "<"+sent.ID+"@example.com>" {
				t.Errorf("Message-ID is %s", id)
			}
			if name := must(got.Header.AddressList("From"))[0].Name; name != "Zoë's App" {
				t.Errorf("the sender is called %q", name)
			}
		})
	}
}

func TestSMTPKeepsUnusualAddresses(t *testing.T) {
	server := smtptest.Start(t, smtptest.Options{})
	for _, to := range []string{"o'brien+tag@example.com", "100%s@example.com", "zoë@example.com"} {
		m := sample()
		m.To = to
		if err := trusting(server, server.URL()).Send(t.Context(), m); err != nil {
			t.Fatal(err)
		}
		if _, ok := server.Take(to); !ok {
			t.Errorf("nothing arrived for %s", to)
		}
	}
}

func TestSMTPSetUpFaultsSayHowToMendThem(t *testing.T) {
	guarded := smtptest.Options{Username: "u", Password: "p"}
	for name, c := range map[string]struct {
		options    smtptest.Options
		url, words string
	}{
		"wrong password":      {guarded, "smtp://u:wrong@ADDR", "refused the user and password"},
		"no password":         {guarded, "smtp://ADDR", "it wants a sign-in"},
		"needless password":   {smtptest.Options{}, "smtp://u:p@ADDR", "offers no sign-in"},
		"unknown mechanism":   {smtptest.Options{Username: "u", Mechanisms: []string{"XOAUTH2"}}, "smtp://u:p@ADDR", "offers only AUTH XOAUTH2"},
		"TLS to a plain port": {smtptest.Options{}, "smtps://ADDR", "write smtp:// instead"},
		"closed port":         {smtptest.Options{}, "smtp://" + must(proc.FreeAddr()), "nothing is listening"},
	} {
		t.Run(name, func(t *testing.T) {
			server := smtptest.Start(t, c.options)
			err := trusting(server, strings.Replace(c.url, "ADDR", server.Addr, 1)).Send(t.Context(), sample())
			_ = wantFailure(t, err, c.words, false)
		})
	}
}

func TestSMTPSendsNothingWithoutTrustedEncryption(t *testing.T) {
	plain := smtptest.Start(t, smtptest.Options{})
	remote := trusting(plain, "smtp://mail.example.com")
	remote.addr = plain.Addr
	_ = wantFailure(t, remote.Send(t.Context(), sample()), "does not offer STARTTLS", false)

	server := smtptest.Start(t, smtptest.Options{StartTLS: true})
	_ = wantFailure(t, trusting(plain, server.URL()).Send(t.Context(), sample()), "is not trusted", false)

	misnamed := trusting(server, "smtp://mail.example.org")
	misnamed.addr = server.Addr
	_ = wantFailure(t, misnamed.Send(t.Context(), sample()), "is for another name", false)

	if n := len(plain.All()) + len(server.All()); n != 0 {
		t.Errorf("%d mails were sent", n)
	}
	if err := trusting(plain, server.URL()+"?starttls=off").Send(t.Context(), sample()); err != nil {
		t.Errorf("with starttls=off on loopback: %v", err)
	}
}

func TestOnlyARefusalOfTheMessageItselfIsPermanent(t *testing.T) {
	server := smtptest.Start(t, smtptest.Options{})
	for _, c := range []struct {
		code      int
		text      string
		permanent bool
	}{{451, "Greylisted", false}, {550, "No such user", true}, {554, "Relay access denied", false}} {
		server.Refuse(c.code, c.text)
		_ = wantFailure(t, trusting(server, server.URL()).Send(t.Context(), sample()), c.text, c.permanent)
	}
}

func TestHungSMTPServerIsLeftAtTheDeadline(t *testing.T) {
	server := smtptest.Start(t, smtptest.Options{})
	server.Hang()
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	_ = wantFailure(t, trusting(server, server.URL()).Send(ctx, sample()), "did not answer in time", false)
}

func TestLineBreaksAddNoHeaderOrRecipient(t *testing.T) {
	server := smtptest.Start(t, smtptest.Options{})
	transport, m := trusting(server, server.URL()), sample()
	m.Subject = "Hello\r\nBcc: eve@example.com"
	if err := transport.Send(t.Context(), m); err != nil {
		t.Fatal(err)
	}
	if got := server.Next(t, ada); got.Header.Get("Bcc") != "" || got.Subject != "Hello Bcc: eve@example.com" {
		t.Errorf("got headers %v", got.Header)
	}
	m.To = ada + ">\r\nRCPT TO:<eve@example.com"
	_ = wantFailure(t, transport.Send(t.Context(), m), "cannot address", true)
}
