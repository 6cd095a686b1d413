package main

import (
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"golang.org/x/term"

	"github.com/postern-auth/postern/internal/importer"
	"github.com/postern-auth/postern/internal/importer/source"
)

func counted[N int | int64](n N, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", n, thing)
}

func (f importFlags) verb() string {
	if f.dryRun {
		return "Dry run: would import"
	}
	return "Imported"
}

// summary says what was done, and everything that was assumed or left behind.
func (f importFlags) summary(s importer.Summary, people *source.Reader) string {
	var b strings.Builder
	say := func(when bool, format string, args ...any) {
		if when {
			fmt.Fprintf(&b, format+"\n", args...)
		}
	}
	say(true, "%s %s; %d already present, %d refused.", f.verb(), counted(s.Imported, "account"), s.Present, s.Refused)
	for _, reason := range slices.Sorted(maps.Keys(s.Skipped)) {
		say(true, "Skipped: %d %s.", s.Skipped[reason], reason)
	}
	say(s.NoPassword > 0, "Without a password: %d. They sign in through a linked provider or after a reset.", s.NoPassword)
	say(s.Unverified > 0, "Unverified: %d.", s.Unverified)
	say(s.NoVerdict > 0 && !f.verified, "The file does not say whose address is verified, so those accounts are unverified. "+
		"If the old system did check addresses, give --verified; it has no effect on accounts already imported.")
	say(s.NoVerdict > 0 && f.verified, "Taken as verified because of --verified: %d.", s.NoVerdict)
	say(s.NoVerdict == 0 && f.verified && s.Imported > 0, "--verified had no effect: the file itself says whose address is verified.")
	for _, what := range slices.Sorted(maps.Keys(s.Losses)) {
		say(true, "For %s, the first on line %d, %s.", counted(s.Losses[what].Count, "account"), s.Losses[what].FirstLine, what)
	}
	ignored := fmt.Sprintf("%.60q", people.Ignored())
	say(len(people.Ignored()) > 0, "Columns not read: %s.", strings.Trim(ignored, "[]"))
	say(people.GuessedLine() > 0, "Line %d is not UTF-8. It and others like it were read as Windows-1252: check the accents there.", people.GuessedLine())
	return b.String()
}

// meter reads a file and shows how far it has got: in place on a terminal, and
// as a line every few seconds in a log.
type meter struct {
	file       io.Reader
	read, size int64 // size is 0 for a pipe

	out      io.Writer
	terminal bool
	shown    time.Time
	width    int // of the text now on the terminal's line
}

func newMeter(file *os.File, out io.Writer) *meter {
	m := &meter{file: file, out: out, shown: time.Now()}
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		m.size = info.Size()
	}
	if screen, ok := out.(*os.File); ok {
		m.terminal = term.IsTerminal(int(screen.Fd()))
	}
	return m
}

func (m *meter) Read(p []byte) (int, error) {
	n, err := m.file.Read(p)
	m.read += int64(n)
	return n, err
}

func (m *meter) show(rows int64) {
	text := counted(rows, "row")
	if m.size > 0 {
		text += fmt.Sprintf(", %d%% of the file", 100*m.read/m.size)
	}
	if m.terminal {
		m.width = len(text)
		_, _ = fmt.Fprint(m.out, "\r", text) // progress that cannot be shown is no reason to stop
	} else if time.Since(m.shown) >= 5*time.Second {
		m.shown = time.Now()
		_, _ = fmt.Fprintln(m.out, text)
	}
}

func (m *meter) clear() {
	if m.width > 0 {
		_, _ = fmt.Fprintf(m.out, "\r%*s\r", m.width, "")
		m.width = 0
	}
}
