package smtptest

import (
	"io"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"
)

var errSignInFirst = &smtp.SMTPError{Code: 530, Message: "Authentication required"}

// session is one client's conversation.
type session struct {
	server    *Server
	conn      *smtp.Conn
	mechanism string // empty until signed in
	from, to  string
}

func (s *Server) greet(conn *smtp.Conn) (smtp.Session, error) {
	s.mu.Lock()
	hung := s.hung
	if hung != nil {
		s.setbacks++
	}
	s.mu.Unlock()
	if hung != nil {
		<-hung
	}
	return &session{server: s, conn: conn}, nil
}

func (s *session) AuthMechanisms() []string {
	switch o := s.server.options; {
	case o.Username == "":
		return nil
	case o.Mechanisms != nil:
		return o.Mechanisms
	default:
		return []string{sasl.Plain, sasl.Login}
	}
}

func (s *session) Auth(mechanism string) (sasl.Server, error) {
	check := func(_, username, password string) error {
		if username != s.server.options.Username || password != s.server.options.Password {
			return smtp.ErrAuthFailed
		}
		s.mechanism = mechanism
		return nil
	}
	if mechanism == sasl.Login {
		return &loginServer{check: check}, nil
	}
	return sasl.NewPlainServer(check), nil
}

func (s *session) Mail(from string, _ *smtp.MailOptions) error {
	if s.server.options.Username != "" && s.mechanism == "" {
		return errSignInFirst
	}
	s.from = from
	return nil
}

func (s *session) Rcpt(to string, _ *smtp.RcptOptions) error {
	s.server.mu.Lock()
	defer s.server.mu.Unlock()
	if s.server.refusal != nil {
		s.server.setbacks++
		return s.server.refusal
	}
	s.to = to
	return nil
}

func (s *session) Data(r io.Reader) error {
	m, err := parse(r)
	if err != nil {
		return err
	}
	m.From, m.To, m.Mechanism = s.from, s.to, s.mechanism
	_, m.Encrypted = s.conn.TLSConnectionState()

	s.server.mu.Lock()
	defer s.server.mu.Unlock()
	s.server.mail = append(s.server.mail, m)
	if id := m.Header.Get("Message-Id"); !s.server.seen[id] {
		s.server.seen[id] = true
		s.server.byTo[m.To] = append(s.server.byTo[m.To], m)
	}
	return nil
}

func (*session) Reset()        {}
func (*session) Logout() error { return nil }

// loginServer is AUTH LOGIN, for which go-sasl has only the client. Its prompts
// are unusual on purpose: a client must answer by position.
type loginServer struct {
	check    sasl.PlainAuthenticator
	username string
}

func (l *loginServer) Next(response []byte) (challenge []byte, done bool, err error) {
	switch {
	case response == nil:
		return []byte("Who?"), false, nil
	case l.username == "":
		l.username = string(response)
		return []byte("Prove it"), false, nil
	default:
		return nil, true, l.check("", l.username, string(response))
	}
}
