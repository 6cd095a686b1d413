package mail

import (
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"time"
)

// Data is what one message says. Fields that do not apply stay empty.
type Data struct {
	Name       string // the recipient's
	Code, Link string
	Expires    time.Duration // how long Code and Link work
	Detail     string        // a Notice's sentence
	IP, Device string        // where the change came from
	At         time.Time
	Final      bool // after this Notice the address has no account, so no reset can help
}

// view is what a template sees. Operators' templates rely on these names.
type view struct {
	App                                               Brand
	To, Name, Code, Link, Expires, Detail, IP, Device string
	At                                                string
	Final                                             bool

	// Taken from the text part, for the HTML part.
	Subject, Button string
	Paragraphs      []paragraph
}

// paragraph is a block of the text part. One that is just the code or the link
// is marked, so that the layout can set it large or as a button.
type paragraph struct {
	Lines          []string
	IsCode, IsLink bool
}

// Render writes the named message to the given address, under a fresh ID.
func (t *Templates) Render(name, to string, d Data) (Message, error) {
	pair, ok := t.byName[name]
	if !ok {
		return Message{}, fmt.Errorf("there is no mail template named %q", name)
	}
	v := view{
		App: t.brand, To: oneLine(to), Name: oneLine(d.Name), Code: d.Code, Link: d.Link, Expires: inWords(d.Expires),
		Detail: oneLine(d.Detail), IP: oneLine(d.IP), Device: oneLine(d.Device), Final: d.Final,
	}
	if !d.At.IsZero() {
		v.At = d.At.UTC().Format("2 January 2006, 15:04 UTC")
	}
	var text, html strings.Builder
	if err := pair.text.Execute(&text, v); err != nil {
		return Message{}, err
	}
	body, err := v.absorb(text.String())
	if err != nil {
		return Message{}, fmt.Errorf("%s.txt: %w", name, err)
	}
	if err := pair.html.Execute(&html, v); err != nil {
		return Message{}, err
	}
	return Message{ID: rand.Text(), To: to, Subject: v.Subject, Text: body, HTML: html.String(), Code: d.Code, Link: d.Link}, nil
}

// absorb splits a rendered text template into the view's subject, button label
// and paragraphs, and returns the body without stray blank lines.
func (v *view) absorb(rendered string) (string, error) {
	blocks := splitBlocks(rendered)
	errShape := errors.New(`it must start with a line "Subject: …", optionally a line "Button: …", then a blank line and the text`)
	if len(blocks) < 2 {
		return "", errShape
	}
	for _, line := range blocks[0] {
		switch key, value, _ := strings.Cut(line, ":"); strings.ToLower(key) {
		case "subject":
			v.Subject = oneLine(value)
		case "button":
			v.Button = oneLine(value)
		default:
			return "", errShape
		}
	}
	if v.Subject == "" {
		return "", errShape
	}
	var body []string
	for _, lines := range blocks[1:] {
		text := strings.Join(lines, "\n")
		body = append(body, text)
		v.Paragraphs = append(v.Paragraphs, paragraph{Lines: lines, IsCode: text == v.Code, IsLink: text == v.Link})
	}
	return strings.Join(body, "\n\n") + "\n", nil
}

// splitBlocks returns the runs of lines that blank lines separate, each line trimmed.
func splitBlocks(text string) (blocks [][]string) {
	var lines []string
	for line := range strings.Lines(text + "\n\n") {
		if line = strings.TrimSpace(line); line != "" {
			lines = append(lines, line)
		} else if lines != nil {
			blocks, lines = append(blocks, lines), nil
		}
	}
	return blocks
}

// inWords gives a lifetime in the largest unit that says it exactly: "90 minutes", "24 hours".
func inWords(d time.Duration) string {
	const day = 24 * time.Hour
	size, unit := time.Second, "second"
	switch {
	case d <= 0:
		return ""
	case d > day && d%day == 0:
		size, unit = day, "day"
	case d%time.Hour == 0:
		size, unit = time.Hour, "hour"
	case d%time.Minute == 0:
		size, unit = time.Minute, "minute"
	}
	if d/size != 1 {
		unit += "s"
	}
	return fmt.Sprintf("%d %s", int64(d/size), unit)
}
