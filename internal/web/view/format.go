package view

import (
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// Moment is an instant in the forms that pages show. The script rewrites Exact
// in the visitor's own time zone.
type Moment struct {
	ISO, Exact, Date, Ago string
}

// Moment describes t as seen from the time of the page. It is nil for the zero time.
func (p Page) Moment(t time.Time) *Moment {
	if t.IsZero() {
		return nil
	}
	t = t.UTC()
	m := &Moment{ISO: t.Format(time.RFC3339), Exact: t.Format("2 Jan 2006, 15:04 UTC"), Date: t.Format("2 Jan 2006")}
	switch age := p.Now.Sub(t); {
	case age < time.Minute:
		m.Ago = "just now"
	case age < time.Hour:
		m.Ago = count(age/time.Minute, "minute") + " ago"
	case age < day:
		m.Ago = count(age/time.Hour, "hour") + " ago"
	case age < 30*day:
		m.Ago = count(age/day, "day") + " ago"
	default:
		m.Ago = m.Date
	}
	return m
}

const day = 24 * time.Hour

// Wait words a time to wait, rounded up.
func Wait(d time.Duration) string {
	if d > time.Hour {
		return count((d+time.Hour-1)/time.Hour, "hour")
	}
	return count((d+time.Minute-1)/time.Minute, "minute")
}

func count(n time.Duration, unit string) string {
	if n != 1 {
		unit += "s"
	}
	return fmt.Sprintf("%d %s", n, unit)
}

// number groups the digits of a count in threes.
func number(n int) string {
	s := strconv.Itoa(n)
	for i := len(s) - 3; i > 0; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// words turns an identifier such as past_due into "Past due".
func words(identifier string) string {
	return capital(strings.NewReplacer("_", " ", ".", " ").Replace(identifier))
}

func capital(s string) string {
	r := []rune(s)
	if len(r) > 0 {
		r[0] = unicode.ToUpper(r[0])
	}
	return string(r)
}

// monogram is the first letter or digit of s, as a capital.
func monogram(s string) string {
	for _, r := range s {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return string(unicode.ToUpper(r))
		}
	}
	return ""
}

// initials stands in for a missing avatar.
func initials(name string) string {
	parts := strings.Fields(name)
	if len(parts) < 2 {
		return monogram(name)
	}
	return monogram(parts[0]) + monogram(parts[len(parts)-1])
}
