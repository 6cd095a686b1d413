// Package smtptest runs a real SMTP server on loopback that keeps what it is
// sent, and that can misbehave in the ways real ones do.
package smtptest

import (
	"crypto/tls"
	"crypto/x509"
	"io"
	"log"
	"net"
	"net/http/httptest"
	"net/url"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/emersion/go-smtp"

	"github.com/postern-auth/postern/internal/testkit/proc"
)

// Options shape a server. The zero value takes mail from anyone, unencrypted.
type Options struct {
	Username, Password string   // if set, signing in is required
	Mechanisms         []string // offered for AUTH; PLAIN and LOGIN if nil
	StartTLS           bool     // offer STARTTLS
	ImplicitTLS        bool     // start in TLS, as on port 465
}

// Server is a running SMTP server. Its methods are safe for concurrent use.
type Server struct {
	Addr  string
	Roots *x509.CertPool // trusts the server's certificate, if it has one

	options Options

	mu       sync.Mutex
	mail     []Mail
	byTo     map[string][]Mail // not yet returned by Next
	seen     map[string]bool   // by Message-ID
	refusal  *smtp.SMTPError
	hung     chan struct{} // closed to release the clients that wait on it
	setbacks int
}

// Start runs a server until the test ends.
func Start(t testing.TB, o Options) *Server {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	s := &Server{Addr: listener.Addr().String(), options: o, byTo: map[string][]Mail{}, seen: map[string]bool{}}
	server := smtp.NewServer(smtp.BackendFunc(s.greet))
	server.Domain, server.AllowInsecureAuth, server.EnableSMTPUTF8 = "localhost", true, true
	server.ErrorLog = log.New(io.Discard, "", 0)
	switch {
	case o.ImplicitTLS:
		listener = tls.NewListener(listener, s.certify())
	case o.StartTLS:
		server.TLSConfig = s.certify()
	}
	served := make(chan struct{})
	go func() {
		defer close(served)
		_ = server.Serve(listener) // ends when the listener is closed
	}()
	t.Cleanup(func() {
		s.Recover()
		if err := listener.Close(); err != nil {
			t.Error(err)
		}
		<-served
		_ = server.Close() // ends connections; complains only of the closed listener
	})
	return s
}

// certify borrows the certificate of net/http/httptest, which is for 127.0.0.1.
func (s *Server) certify() *tls.Config {
	lender := httptest.NewTLSServer(nil)
	defer lender.Close()
	s.Roots = x509.NewCertPool()
	s.Roots.AddCert(lender.Certificate())
	return &tls.Config{Certificates: lender.TLS.Certificates}
}

// URL returns the value of POSTERN_SMTP_URL that reaches this server.
func (s *Server) URL() string {
	u := url.URL{Scheme: "smtp", Host: s.Addr}
	if s.options.ImplicitTLS {
		u.Scheme = "smtps"
	}
	if s.options.Username != "" {
		u.User = url.UserPassword(s.options.Username, s.options.Password)
	}
	return u.String()
}

// Hang leaves every EHLO unanswered until Recover.
func (s *Server) Hang() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.hung == nil {
		s.hung = make(chan struct{})
	}
}

// Refuse answers every recipient with the given reply until Recover.
func (s *Server) Refuse(code int, text string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.refusal = &smtp.SMTPError{Code: code, Message: text}
}

// Recover undoes Hang and Refuse.
func (s *Server) Recover() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.hung != nil {
		close(s.hung)
	}
	s.hung, s.refusal = nil, nil
}

// AwaitSetback waits until some client has met Hang or Refuse.
func (s *Server) AwaitSetback(t testing.TB) {
	t.Helper()
	s.await(t, "a client to hang or refuse", func() bool { return s.setbacks > 0 })
}

// All returns every mail accepted so far, oldest first.
func (s *Server) All() []Mail {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.mail)
}

// Take returns the oldest mail to an address that has not been taken yet, if any.
// Like a mail client, it hides a second copy of a message; All shows every copy.
func (s *Server) Take(to string) (Mail, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.take(to)
}

// Next is Take, but waits for the mail.
func (s *Server) Next(t testing.TB, to string) (m Mail) {
	t.Helper()
	s.await(t, "mail to "+to, func() (ok bool) {
		m, ok = s.take(to)
		return ok
	})
	return m
}

func (s *Server) take(to string) (Mail, bool) {
	waiting := s.byTo[to]
	if len(waiting) == 0 {
		return Mail{}, false
	}
	s.byTo[to] = waiting[1:]
	return waiting[0], true
}

// await polls done, which it calls with the lock held.
func (s *Server) await(t testing.TB, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(proc.Patience); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		s.mu.Lock()
		ok := done()
		s.mu.Unlock()
		if ok {
			return
		}
	}
	t.Fatalf("the SMTP server waited in vain for %s", what)
}
