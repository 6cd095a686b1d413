package mail

import (
	"context"
	"fmt"
	"io"
	"strings"
	"sync"
)

// console prints mail for a developer to read. A code or link stands last on a
// labelled line, so that `awk '/^Code:/ {print $2}'` finds it.
type console struct {
	mu  sync.Mutex
	out io.Writer
}

func (*console) Name() string { return ConsoleName }

func (c *console) Send(_ context.Context, m Message) error {
	var b strings.Builder
	b.WriteString("\n---- mail (printed here, not sent) ----\n")
	for _, field := range [][2]string{{"To:", m.To}, {"Subject:", m.Subject}, {"Code:", m.Code}, {"Link:", m.Link}} {
		if field[1] != "" {
			fmt.Fprintf(&b, "%-8s %s\n", field[0], oneLine(field[1]))
		}
	}
	if m.Code == "" && m.Link == "" {
		for line := range strings.Lines(m.Text) {
			if line = oneLine(line); line != "" {
				b.WriteString("  " + line + "\n")
			}
		}
	}
	b.WriteString("---------------------------------------\n")

	c.mu.Lock()
	defer c.mu.Unlock()
	if _, err := io.WriteString(c.out, b.String()); err != nil {
		return &sendError{problem: "cannot print mail to the console", cause: err}
	}
	return nil
}
