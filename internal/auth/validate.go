package auth

import (
	"cmp"
	"net/mail"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/password"
)

const (
	maxEmail    = 255
	minUsername = 3
	maxUsername = 30
	maxName     = 100
	minPassword = 8
	maxPassword = 128
)

var (
	domainForm   = regexp.MustCompile(`^([\pL\pN]([\pL\pM\pN-]*[\pL\pM\pN])?\.)+\pL[\pL\pM\pN-]*[\pL\pM\pN]$`)
	usernameForm = regexp.MustCompile(`^[A-Za-z0-9_]*$`)
)

// CleanEmail returns an address in the one form in which it is stored and
// compared: trimmed, in lower case, NFC.
func CleanEmail(text string) (string, error) {
	text = strings.TrimSpace(text)
	if text == "" {
		return "", ErrEmailInvalid.Saying("Email is required.")
	}
	// A sign such as Kelvin's lowers to a plain letter, and so to somebody else's mailbox.
	deceptive := func(r rune) bool {
		return !unicode.IsGraphic(r) || unicode.IsSpace(r) || r >= utf8.RuneSelf && unicode.ToLower(r) < utf8.RuneSelf
	}
	if !utf8.ValidString(text) || strings.ContainsFunc(text, deceptive) {
		return "", ErrEmailInvalid
	}
	email := norm.NFC.String(strings.ToLower(text))
	if utf8.RuneCountInString(email) > maxEmail {
		return "", ErrEmailInvalid.Saying("Email must be at most %d characters long.", maxEmail)
	}
	_, domain, _ := strings.Cut(email, "@")
	if parsed, err := mail.ParseAddress(email); err != nil || parsed.Address != email || !domainForm.MatchString(domain) {
		return "", ErrEmailInvalid
	}
	return email, nil
}

// CleanUsername trims and checks a username of at most longest characters;
// zero allows the longest that any style does.
func CleanUsername(text string, longest int) (string, error) {
	text, longest = strings.TrimSpace(text), cmp.Or(longest, maxUsername)
	switch {
	case !usernameForm.MatchString(text):
		return "", fault.Validation("username", "Username may contain only letters, numbers and underscores.")
	case len(text) < minUsername:
		return "", fault.Validation("username", "Username must be at least %d characters.", minUsername)
	case len(text) > longest:
		return "", fault.Validation("username", "Username must be at most %d characters.", longest)
	}
	return text, nil
}

// CleanName trims and checks a person's name, which is one line of any text.
func CleanName(field, text string) (string, error) {
	text = strings.TrimSpace(text)
	if !utf8.ValidString(text) || strings.ContainsFunc(text, breaksLine) {
		return "", fault.Validation(field, "Name must be one line of text, without control characters.")
	}
	if utf8.RuneCountInString(text) > maxName {
		return "", fault.Validation(field, "Name must be at most %d characters.", maxName)
	}
	return text, nil
}

func breaksLine(r rune) bool { return unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp) }

// checkNewPassword applies when a password is set, never at sign-in.
func (s *Service) checkNewPassword(plain string, rule PasswordRule) error {
	length, longest := utf8.RuneCountInString(norm.NFC.String(plain)), cmp.Or(rule.Max, maxPassword)
	switch {
	case length < minPassword:
		return ErrPasswordShort
	case length > longest:
		return ErrPasswordLong.Saying("Password must be at most %d characters long.", longest)
	case rule.Mixed && !isMixed(plain):
		return ErrPasswordSimple
	case !s.cfg.Literal.CommonPasswords && password.IsCommon(plain):
		return ErrPasswordCommon
	}
	return nil
}

func isMixed(plain string) bool {
	symbol := func(r rune) bool { return !unicode.In(r, unicode.Letter, unicode.Mark, unicode.Digit) }
	for _, class := range []func(rune) bool{unicode.IsUpper, unicode.IsLower, unicode.IsDigit, symbol} {
		if !strings.ContainsFunc(plain, class) {
			return false
		}
	}
	return true
}
