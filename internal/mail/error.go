package mail

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"net"
	"syscall"
	"time"
)

// sendError is a failed attempt. A fault in the set-up is never permanent, so
// that queued mail goes out once the operator has mended it.
type sendError struct {
	problem    string
	cause      error
	mend       string
	permanent  bool
	retryAfter time.Duration
}

func (e *sendError) Error() string {
	text := e.problem
	if e.cause != nil {
		text += " (" + oneLine(e.cause.Error()) + ")"
	}
	if e.mend != "" {
		text += ": " + e.mend
	}
	return text
}

func (e *sendError) Unwrap() error { return e.cause }

// Permanent reports that this message can never be delivered.
func (e *sendError) Permanent() bool { return e.permanent }

// RetryAfter is the wait that the service asked for, or zero.
func (e *sendError) RetryAfter() time.Duration { return e.retryAfter }

// networkError explains a failure to talk to addr, which came from setting.
func networkError(err error, addr, setting string) *sendError {
	e := &sendError{cause: err}
	timeout, isNet := errors.AsType[net.Error](err)
	switch {
	case is[*net.DNSError](err):
		e.problem, e.mend = "cannot look up "+addr, "check the host in "+setting+" and this machine's DNS"
	case errors.Is(err, syscall.ECONNREFUSED):
		e.problem, e.mend = "nothing is listening at "+addr, "check the host and port in "+setting
	case is[x509.HostnameError](err):
		e.problem, e.mend = "the certificate of "+addr+" is for another name", "use that name as the host in "+setting
	case is[*tls.CertificateVerificationError](err):
		e.problem, e.mend = "the certificate of "+addr+" is not trusted", "renew it if it has expired, or name its issuer's certificate in SSL_CERT_FILE"
	case errors.Is(err, context.Canceled):
		e.problem = "sending through " + addr + " was interrupted"
	case isNet && timeout.Timeout():
		e.problem, e.mend = addr+" did not answer in time", "check the port in "+setting+", and that no firewall or hosting provider blocks it"
	default:
		e.problem, e.mend = "the connection to "+addr+" failed", "if this lasts, check "+setting
	}
	return e
}

func is[E error](err error) bool {
	var target E
	return errors.As(err, &target)
}
