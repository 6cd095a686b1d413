package config

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Literal holds the lax behaviours that an operator has asked for, because a
// client depends on them. docs/security.md describes each.
type Literal struct {
	RevealAccounts  bool
	PasswordChange  bool
	ExpiredRefresh  bool
	LoginHints      bool
	LinkByEmail     bool
	CommonPasswords bool
}

func parseLiteral(text string) (Literal, error) {
	var l Literal
	switches := map[string]*bool{
		"reveal-accounts":  &l.RevealAccounts,
		"password-change":  &l.PasswordChange,
		"expired-refresh":  &l.ExpiredRefresh,
		"login-hints":      &l.LoginHints,
		"link-by-email":    &l.LinkByEmail,
		"common-passwords": &l.CommonPasswords,
	}
	for _, name := range splitList(text) {
		if name != "all" && name != "none" && switches[name] == nil {
			return l, fmt.Errorf("there is no behaviour %q; choose from %s or all", name, strings.Join(slices.Sorted(maps.Keys(switches)), ", "))
		}
		for known, on := range switches {
			*on = *on || name == known || name == "all"
		}
	}
	return l, nil
}
