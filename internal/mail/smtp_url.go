package mail

import (
	"cmp"
	"crypto/tls"
	"errors"
	"net"
	"net/url"
	"strconv"
	"strings"
)

// encryption is how a connection to an SMTP server comes to be private.
type encryption int

const (
	startTLSRequired  encryption = iota
	startTLSIfOffered            // loopback only
	startTLSNever                // loopback only
	implicitTLS
)

// newSMTP reads POSTERN_SMTP_URL. Its errors never quote the URL, which holds a password.
func newSMTP(o Options) (Transport, error) {
	u, err := url.Parse(strings.TrimSpace(o.SMTPURL))
	if err != nil || u.Scheme != "smtp" && u.Scheme != "smtps" || u.Hostname() == "" || len(u.Path) > 1 || u.Fragment != "" {
		return nil, errors.New("POSTERN_SMTP_URL must look like smtp://user:password@host:587 or smtps://user:password@host:465; " +
			"in the user and password write / as %2F, ? as %3F, # as %23 and % as %25")
	}
	host := u.Hostname()
	t := &smtpTransport{tls: &tls.Config{ServerName: host, MinVersion: tls.VersionTLS12}}
	port := cmp.Or(u.Port(), "587")
	switch {
	case u.Scheme == "smtps" || port == "465":
		t.encryption, port = implicitTLS, cmp.Or(u.Port(), "465")
	case isLoopback(host):
		t.encryption = startTLSIfOffered
	}
	if n, err := strconv.ParseUint(port, 10, 16); err != nil || n == 0 {
		return nil, errors.New("POSTERN_SMTP_URL: the port must be from 1 to 65535, and is usually 587 or 465")
	}
	t.addr = net.JoinHostPort(host, port)
	if u.RawQuery != "" {
		if u.RawQuery != "starttls=off" || t.encryption != startTLSIfOffered {
			return nil, errors.New("POSTERN_SMTP_URL: the only option is ?starttls=off, and only for smtp:// to this machine; write a ? in a password as %3F")
		}
		t.encryption = startTLSNever
	}

	t.username = u.User.Username()
	t.password, _ = u.User.Password()
	if (t.username == "") != (t.password == "") {
		return nil, errors.New("POSTERN_SMTP_URL needs both a user and a password, or neither: smtp://user:password@host")
	}
	if t.from, err = sender(o.From, host); err != nil {
		return nil, err
	}
	return t, nil
}
