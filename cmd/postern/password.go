package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/postern-auth/postern/internal/textfile"
)

// readPassword asks on a terminal, and otherwise reads one line of text.
func readPassword(cmd *cobra.Command) (string, error) {
	if fd := int(os.Stdin.Fd()); term.IsTerminal(fd) {
		return askPassword(cmd, fd)
	}
	text, err := textfile.ReadAll(io.LimitReader(cmd.InOrStdin(), 4096))
	if err != nil {
		return "", fmt.Errorf("standard input: %w", err)
	}
	if text = strings.TrimRight(text, "\n"); strings.Contains(text, "\n") {
		return "", errors.New("standard input has more than one line; give only the password")
	}
	return text, nil
}

// askPassword uses raw mode, where Ctrl-C is a key that ends the reading. As a
// signal it would have to be pressed twice, and would leave the echo off.
func askPassword(cmd *cobra.Command, fd int) (_ string, err error) {
	before, err := term.MakeRaw(fd)
	if err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, term.Restore(fd, before)) }()
	terminal := term.NewTerminal(struct {
		io.Reader
		io.Writer
	}{os.Stdin, cmd.ErrOrStderr()}, "")
	var typed [2]string
	for i, prompt := range []string{"Password: ", "Again: "} {
		if typed[i], err = terminal.ReadPassword(prompt); err != nil {
			return "", errors.New("no password was given")
		}
	}
	if typed[0] != typed[1] {
		return "", errors.New("the passwords do not match")
	}
	return typed[0], nil
}
