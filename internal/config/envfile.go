package config

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/joho/godotenv"

	"github.com/postern-auth/postern/internal/textfile"
)

// dollar stands in for "$" while parsing. The parser would expand $NAME, and so
// silently drop part of a password.
const dollar = "\uE024"

var settingName = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_.]*$`)

// readEnvFile reads lines of NAME=value. Its errors give a line number and
// never the text, which may be a secret.
func readEnvFile(path string) (map[string]string, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return nil, fmt.Errorf("env file: %w", err)
	}
	text = strings.ReplaceAll(text, "$", dollar) + "\n"
	values, ok := parseEnv(text)
	if !ok {
		return nil, fmt.Errorf("env file %s, line %d: write NAME=value, close every quote, and start comments with #", path, firstBadLine(text))
	}
	for name, value := range values {
		values[name] = strings.ReplaceAll(value, dollar, "$")
	}
	return values, nil
}

func parseEnv(text string) (map[string]string, bool) {
	values, err := godotenv.Unmarshal(text)
	for name := range values {
		if !settingName.MatchString(name) {
			return nil, false
		}
	}
	return values, err == nil
}

// firstBadLine finds where the first statement that never parses begins.
func firstBadLine(text string) int {
	bad, number, statement := 1, 0, ""
	for line := range strings.Lines(text) {
		number++
		statement += line
		if _, ok := parseEnv(statement); ok {
			bad, statement = number+1, ""
		}
	}
	return bad
}
