package view

import (
	"fmt"
	"net/url"
)

// Form is the state of a page's inputs.
type Form struct {
	Values   url.Values // what was typed, or what is stored
	Problems []Problem  // why it was refused

	drawn map[string]bool // the inputs that the page has, by name
}

// Problem is an error to show beside an input or, if the page has none of that name, above the form.
type Problem struct{ Field, Text string }

// Alerts returns the problems that no input shows.
func (f Form) Alerts() (texts []string) {
	for _, p := range f.Problems {
		if !f.drawn[p.Field] {
			texts = append(texts, p.Text)
		}
	}
	return texts
}

// Input is one labelled control, ready to draw.
type Input struct {
	inputKind
	Name, Label, Value string
	Hint, Error        string
	Optional, Focus    bool
}

// inputKind tells browsers and password managers what an input is for.
type inputKind struct {
	Type, Autocomplete, Mode string
	Verbatim                 bool // no capitals or spelling help
}

// No address is of type email: browsers refuse or rewrite the non-ASCII ones that accounts may have.
var inputKinds = map[string]inputKind{
	"text":             {Type: "text", Autocomplete: "off"},
	"name":             {Type: "text", Autocomplete: "name"},
	"given-name":       {Type: "text", Autocomplete: "given-name"},
	"family-name":      {Type: "text", Autocomplete: "family-name"},
	"language":         {Type: "text", Autocomplete: "language", Verbatim: true},
	"photo":            {Type: "url", Autocomplete: "photo", Verbatim: true},
	"verbatim":         {Type: "text", Autocomplete: "off", Verbatim: true},
	"login":            {Type: "text", Autocomplete: "username", Mode: "email", Verbatim: true},
	"email":            {Type: "text", Autocomplete: "email", Mode: "email", Verbatim: true},
	"other-email":      {Type: "text", Autocomplete: "off", Mode: "email", Verbatim: true},
	"current-password": {Type: "password", Autocomplete: "current-password", Verbatim: true},
	"new-password":     {Type: "password", Autocomplete: "new-password", Verbatim: true},
	"one-time-code":    {Type: "text", Autocomplete: "one-time-code", Mode: "numeric", Verbatim: true},
}

// Input describes the named control. A password is never sent back to the browser.
func (f Form) Input(name, label, kind string) (Input, error) {
	k, ok := inputKinds[kind]
	if !ok {
		return Input{}, fmt.Errorf("no input kind %q", kind)
	}
	in := Input{inputKind: k, Name: name, Label: label}
	if k.Type != "password" {
		in.Value = f.Values.Get(name)
	}
	f.drawn[name] = true
	for _, p := range f.Problems {
		if p.Field == name {
			in.Error, in.Focus = p.Text, true
		}
	}
	return in, nil
}

// Get returns the value of the named input.
func (f Form) Get(name string) string { return f.Values.Get(name) }

func withHint(hint string, in Input) Input { in.Hint = hint; return in }

func asOptional(in Input) Input { in.Optional = true; return in }

// withFocus puts the cursor in the input if it is the page's first, unless an error needs the attention.
func withFocus(f Form, in Input) Input {
	in.Focus = in.Focus || len(f.drawn) == 1 && len(f.Problems) == 0
	return in
}
