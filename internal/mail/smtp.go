package mail

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"net"
	"net/mail"
	"net/textproto"
	"slices"
	"strings"

	gomail "github.com/wneessen/go-mail"
	"github.com/wneessen/go-mail/smtp"
)

// smtpTransport opens one connection per message. It drives the conversation
// step by step, because the mend for a refusal depends on the step refused.
type smtpTransport struct {
	addr               string
	encryption         encryption
	tls                *tls.Config
	username, password string
	from               *mail.Address
}

func (t *smtpTransport) Name() string { return "SMTP " + t.addr }

func (t *smtpTransport) Send(ctx context.Context, m Message) error {
	to := &mail.Address{Address: m.To}
	body, err := t.compose(m, to)
	if err != nil {
		return &sendError{problem: "cannot address a mail to " + oneLine(m.To), cause: err, permanent: true}
	}
	ctx, cancel := context.WithTimeout(ctx, sendTimeout)
	defer cancel()
	if failure := t.converse(ctx, to, body); failure != nil {
		if ctx.Err() != nil {
			return t.broken(ctx.Err())
		}
		return failure
	}
	return nil
}

func (t *smtpTransport) compose(m Message, to *mail.Address) ([]byte, error) {
	if m.To != oneLine(m.To) {
		return nil, errors.New("the address holds a control character")
	}
	msg := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	msg.FromMailAddress(t.from)
	if err := msg.To(to.String()); err != nil {
		return nil, err
	}
	msg.Subject(oneLine(m.Subject))
	msg.SetMessageIDWithValue(m.ID + "@" + t.domain())
	msg.SetGenHeader("Auto-Submitted", "auto-generated") // no out-of-office replies
	msg.SetBodyString(gomail.TypeTextPlain, m.Text)
	if m.HTML != "" {
		msg.AddAlternativeString(gomail.TypeTextHTML, m.HTML)
	}
	var body bytes.Buffer
	_, err := msg.WriteTo(&body)
	return body.Bytes(), err
}

func (t *smtpTransport) domain() string {
	return t.from.Address[strings.LastIndex(t.from.Address, "@")+1:]
}

func (t *smtpTransport) converse(ctx context.Context, to *mail.Address, body []byte) *sendError {
	dial := new(net.Dialer).DialContext
	if t.encryption == implicitTLS {
		dial = (&tls.Dialer{Config: t.tls}).DialContext
	}
	conn, err := dial(ctx, "tcp", t.addr)
	if err != nil {
		return t.broken(err)
	}
	hangUp := func() { _ = conn.Close() } // the outcome is already known
	defer hangUp()
	defer context.AfterFunc(ctx, hangUp)()

	client, err := smtp.NewClient(conn, t.tls.ServerName)
	if err == nil {
		err = client.Hello(t.domain())
	}
	if err != nil {
		return t.refused(err, "the connection", "check that it accepts mail from this machine's address")
	}
	if failure := t.encrypt(client); failure != nil {
		return failure
	}
	if failure := t.signIn(client); failure != nil {
		return failure
	}
	return t.deliver(client, to, body)
}

func (t *smtpTransport) encrypt(client *smtp.Client) *sendError {
	offered, _ := client.Extension("STARTTLS")
	switch {
	case t.encryption == implicitTLS || t.encryption == startTLSNever:
	case offered:
		if err := client.StartTLS(t.tls); err != nil {
			return t.refused(err, "STARTTLS", "try smtps:// with port 465 in POSTERN_SMTP_URL")
		}
	case t.encryption == startTLSRequired:
		return &sendError{
			problem: t.addr + " does not offer STARTTLS, and mail never leaves this machine unencrypted",
			mend:    "use port 587, or smtps:// with port 465, in POSTERN_SMTP_URL",
		}
	}
	return nil
}

// signIn runs after encrypt, so the connection is private or on loopback.
func (t *smtpTransport) signIn(client *smtp.Client) *sendError {
	if t.username == "" {
		return nil
	}
	_, offer := client.Extension("AUTH")
	var auth smtp.Auth
	switch mechanisms := strings.Fields(strings.ToUpper(offer)); {
	case slices.Contains(mechanisms, "PLAIN"):
		auth = smtp.PlainAuth("", t.username, t.password, t.tls.ServerName, true)
	case slices.Contains(mechanisms, "LOGIN"):
		auth = smtp.LoginAuth(t.username, t.password, t.tls.ServerName, true)
	case offer == "":
		return &sendError{problem: t.addr + " offers no sign-in", mend: "remove the user and password from POSTERN_SMTP_URL, or use port 587 or 465"}
	default:
		return &sendError{problem: t.addr + " offers only AUTH " + oneLine(offer), mend: "turn on PLAIN or LOGIN there"}
	}
	if err := client.Auth(auth); err != nil {
		return t.refused(err, "the user and password", "check them in POSTERN_SMTP_URL; many services want an app password or an API key here")
	}
	return nil
}

func (t *smtpTransport) deliver(client *smtp.Client, to *mail.Address, body []byte) *sendError {
	if err := client.Mail((&mail.Address{Address: t.from.Address}).String()); err != nil {
		return t.refused(err, "the sender "+t.from.Address, "set POSTERN_MAIL_FROM to an address that this account may send from")
	}
	if err := client.Rcpt(to.String()); err != nil {
		return t.refusedMessage(err, "the recipient "+to.Address, "check that address")
	}
	w, err := client.Data()
	if err == nil {
		if _, err = w.Write(body); err == nil {
			err = w.Close()
		}
	}
	if err != nil {
		return t.refusedMessage(err, "the message", "check that the service has verified the domain of POSTERN_MAIL_FROM")
	}
	_ = client.Quit() // the mail is accepted; reporting a failed goodbye would send it twice
	return nil
}

// refused explains a step that failed whatever the message.
func (t *smtpTransport) refused(err error, what, mend string) *sendError {
	reply, ok := errors.AsType[*textproto.Error](err)
	switch {
	case !ok:
		return t.broken(err)
	case reply.Code < 500:
		return &sendError{problem: t.addr + " put off " + what, cause: err, mend: "this is temporary, so try again later"}
	case t.username == "" && wantsSignIn(reply):
		mend = "it wants a sign-in, so give a user and password: POSTERN_SMTP_URL=smtp://user:password@host"
	}
	return &sendError{problem: t.addr + " refused " + what, cause: err, mend: mend}
}

// refusedMessage explains a step at which a 5xx condemns this one message.
func (t *smtpTransport) refusedMessage(err error, what, mend string) *sendError {
	failure := t.refused(err, what, mend)
	if reply, ok := errors.AsType[*textproto.Error](err); ok {
		failure.permanent = reply.Code >= 500 && !wantsSignIn(reply)
	}
	return failure
}

func wantsSignIn(reply *textproto.Error) bool {
	text := strings.ToLower(reply.Msg)
	return reply.Code == 530 || strings.Contains(text, "authenticat") || strings.Contains(text, "relay access denied")
}

func (t *smtpTransport) broken(err error) *sendError {
	failure := networkError(err, t.addr, "POSTERN_SMTP_URL")
	switch {
	case is[tls.RecordHeaderError](err):
		failure.problem, failure.mend = t.addr+" does not start in TLS", "write smtp:// instead of smtps:// in POSTERN_SMTP_URL"
	case is[textproto.ProtocolError](err):
		failure.problem, failure.mend = t.addr+" does not speak SMTP", "check the port in POSTERN_SMTP_URL"
	case is[*tls.CertificateVerificationError](err) && t.encryption == startTLSIfOffered:
		failure.mend += "; as the server is on this machine, ?starttls=off also does"
	case errors.Is(err, context.DeadlineExceeded) && t.encryption != implicitTLS:
		failure.mend += "; a port that starts in TLS needs smtps://"
	}
	return failure
}
