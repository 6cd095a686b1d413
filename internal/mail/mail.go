// Package mail writes Postern's messages and hands them to a mail service.
//
// It sends once and reports what happened. Queueing and retrying belong to the
// caller, which a failed Send tells whether and when to try again.
package mail

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/mail"
	"net/netip"
	"os"
	"strings"
	"time"
	"unicode"
)

// sendTimeout bounds one attempt, so that a silent server cannot hold a worker.
const sendTimeout = 20 * time.Second

// Message is one mail to one person. It survives a round trip through JSON.
type Message struct {
	ID      string // the same on every attempt, so that a repeat can be recognised
	To      string
	Subject string
	Text    string
	HTML    string

	// Code and Link repeat what the body carries, for the console to show.
	Code string `json:",omitempty"`
	Link string `json:",omitempty"`
}

// Transport delivers messages. It is safe for concurrent use.
type Transport interface {
	// Send makes one attempt. Its error says what is wrong and how to mend it,
	// and has the methods Permanent() bool and RetryAfter() time.Duration.
	Send(ctx context.Context, m Message) error
	// Name describes the transport to an operator and holds no secret.
	Name() string
}

// Options are the mail settings.
type Options struct {
	From      string    // POSTERN_MAIL_FROM
	SMTPURL   string    // POSTERN_SMTP_URL
	ResendKey string    // RESEND_API_KEY
	ResendURL string    // POSTERN_RESEND_API_URL
	Console   io.Writer // standard output if nil
}

// ConsoleName is the Name of the transport that prints mail instead of sending it.
const ConsoleName = "console"

// NewTransport returns Resend if there is a key, else SMTP if there is a URL,
// else the console. It checks the settings but contacts nobody.
func NewTransport(o Options) (Transport, error) {
	switch {
	case o.ResendKey != "":
		return newResend(o)
	case o.SMTPURL != "":
		return newSMTP(o)
	case o.Console != nil:
		return &console{out: o.Console}, nil
	default:
		return &console{out: os.Stdout}, nil
	}
}

// sender parses the From setting. Only a service on this machine, which is
// usually a development inbox, gets a default: a real one would refuse it.
func sender(from, host string) (*mail.Address, error) {
	const example = `such as "My App <hello@example.com>"`
	if from == "" {
		if isLoopback(host) {
			return &mail.Address{Name: "Postern", Address: "postern@localhost"}, nil
		}
		return nil, errors.New("POSTERN_MAIL_FROM is not set: give an address that your mail service lets you send from, " + example)
	}
	address, err := mail.ParseAddress(from)
	if err != nil {
		return nil, fmt.Errorf("POSTERN_MAIL_FROM: %q is not one address %s (a name with a comma needs double quotes)", from, example)
	}
	return address, nil
}

func isLoopback(host string) bool {
	ip, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && ip.IsLoopback()
}

// oneLine keeps text from starting a header, a paragraph or a terminal escape.
func oneLine(s string) string {
	return strings.Join(strings.FieldsFunc(strings.ToValidUTF8(s, "\uFFFD"), func(r rune) bool {
		return unicode.IsSpace(r) || unicode.IsControl(r)
	}), " ")
}
