package smtptest

import (
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"net/mail"
	"regexp"
	"strings"
)

// Mail is an accepted message, decoded, with "\n" for line ends.
type Mail struct {
	From, To   string // of the envelope
	Header     mail.Header
	Subject    string
	Text, HTML string
	Encrypted  bool
	Mechanism  string // how the client signed in, if it did
}

var (
	codeLine = regexp.MustCompile(`(?m)^[0-9A-Z]{6}$`)
	linkLine = regexp.MustCompile(`(?m)^https?://\S+$`)
)

// Code returns the six-character code that stands on a line of its own, or "".
func (m Mail) Code() string { return codeLine.FindString(m.Text) }

// Link returns the URL that stands on a line of its own, or "".
func (m Mail) Link() string { return linkLine.FindString(m.Text) }

// parse reads a multipart message.
func parse(r io.Reader) (Mail, error) {
	msg, err := mail.ReadMessage(r)
	if err != nil {
		return Mail{}, err
	}
	m := Mail{Header: msg.Header}
	if m.Subject, err = new(mime.WordDecoder).DecodeHeader(msg.Header.Get("Subject")); err != nil {
		return m, err
	}
	_, params, err := mime.ParseMediaType(msg.Header.Get("Content-Type"))
	if err != nil {
		return m, err
	}
	for parts := multipart.NewReader(msg.Body, params["boundary"]); ; {
		part, err := parts.NextPart()
		if errors.Is(err, io.EOF) {
			// Only the end of the stream shows that the client did not die mid-message.
			_, err = io.Copy(io.Discard, r)
			return m, err
		} else if err != nil {
			return m, err
		}
		body, err := io.ReadAll(part)
		if err != nil {
			return m, err
		}
		text := strings.ReplaceAll(string(body), "\r\n", "\n")
		if strings.HasPrefix(part.Header.Get("Content-Type"), "text/html") {
			m.HTML = text
		} else {
			m.Text = text
		}
	}
}
