package config

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/postern-auth/postern/internal/textfile"
)

// The grammar of an env file. Nothing in a value is expanded or unescaped, since
// that would silently change a password or a path.
const (
	envSpace   = `[\t\p{Zs}]`
	envName    = `(?:export` + envSpace + `+)?([A-Za-z_][\w.]*)` + envSpace + `*`
	envQuoted  = envSpace + `*(?:"([^"]*)"|'([^']*)')`
	envBare    = `(|#.*?|` + envSpace + `*[^\s\p{Zs}#"'“”„‘’].*?)` // as short as the line's end allows
	envLineEnd = `(?:` + envSpace + `+#.*|` + envSpace + `*)`
)

// envLine matches NAME=value, a comment or a blank line.
var envLine = regexp.MustCompile(`^` + envSpace + `*(?:` + envName + `=(?:` + envQuoted + `|` + envBare + `)` + envLineEnd + `|#.*|)\n`)

// readEnvFile reads lines of NAME=value. Its errors give a line number and
// never the text, which may be a secret.
func readEnvFile(path string) (map[string]string, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return nil, fmt.Errorf("env file: %w", err)
	}
	values := map[string]string{}
	for line, rest := 1, text+"\n"; rest != ""; {
		match := envLine.FindStringSubmatch(rest)
		if match == nil {
			return nil, fmt.Errorf("env file %s, line %d: write NAME=value, with any quotes straight and around the whole value, and start comments with #", path, line)
		}
		if name := match[1]; name != "" {
			values[name] = match[2] + match[3] + match[4]
		}
		line, rest = line+strings.Count(match[0], "\n"), rest[len(match[0]):]
	}
	return values, nil
}
