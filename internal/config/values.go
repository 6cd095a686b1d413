package config

import (
	"fmt"
	"net/url"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// choice reads one of a few words, in any case. The first is the default.
func (r *reader) choice(name string, words ...string) string {
	return read(r, name, words[0], func(text string) (string, error) {
		for _, word := range words {
			if strings.EqualFold(text, word) {
				return word, nil
			}
		}
		return words[0], fmt.Errorf("%q is not allowed; choose %s", text, strings.Join(words, " or "))
	})
}

func (r *reader) flag(name, fallback string) bool {
	return read(r, name, fallback, func(text string) (bool, error) {
		switch strings.ToLower(text) {
		case "true", "on", "yes", "1":
			return true, nil
		case "false", "off", "no", "0":
			return false, nil
		}
		return false, fmt.Errorf("%q is not allowed; write true or on, or false or off", text)
	})
}

func (r *reader) duration(name, fallback string, least time.Duration) time.Duration {
	return read(r, name, fallback, func(text string) (time.Duration, error) {
		d, err := parseDuration(text)
		if err == nil && d < least {
			err = fmt.Errorf("%s is too short; give at least %s", text, least)
		}
		return d, err
	})
}

func (r *reader) url(name, fallback string) string {
	return read(r, name, fallback, func(text string) (string, error) {
		if u, err := url.Parse(text); err != nil || Origin(u) == "" {
			return "", fmt.Errorf("give a full URL that starts with https:// or http://, with no password in it")
		}
		return text, nil
	})
}

// parseDuration reads a Go duration, or a number of days such as 30d.
func parseDuration(text string) (time.Duration, error) {
	if days, ok := strings.CutSuffix(text, "d"); ok {
		if n, err := strconv.ParseUint(days, 10, 16); err == nil {
			return time.Duration(n) * 24 * time.Hour, nil
		}
	}
	d, err := time.ParseDuration(text)
	if err != nil {
		return 0, fmt.Errorf("%q is not a duration; give a number and a unit, such as 30s, 15m, 8h or 30d", text)
	}
	return d, nil
}

func parseCount(text string) (int, error) {
	n, err := strconv.ParseUint(text, 10, 31)
	if err != nil {
		return 0, fmt.Errorf("%q is not a whole number", text)
	}
	return int(n), nil
}

// parseLinkTemplate allows any scheme, since a link may open a native app.
func parseLinkTemplate(text string) (string, error) {
	u, err := url.Parse(strings.ReplaceAll(text, "{token}", "token"))
	if err != nil || !u.IsAbs() || u.Opaque != "" || !strings.Contains(text, "{token}") {
		return "", fmt.Errorf("%q must be a full URL with {token} in it, such as https://app.example.com/verify?token={token}", text)
	}
	return text, nil
}

func splitList(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r == ',' || unicode.IsSpace(r) })
}

func listOf[T any](parse func(string) (T, error)) func(string) ([]T, error) {
	return func(text string) ([]T, error) {
		var all []T
		for _, item := range splitList(text) {
			v, err := parse(item)
			if err != nil {
				return nil, err
			}
			all = append(all, v)
		}
		return all, nil
	}
}
