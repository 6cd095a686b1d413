package config

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/postern-auth/postern/internal/textfile"
)

// Setting is one setting as it took effect.
type Setting struct {
	Name   string
	Value  string // masked if it is a secret
	Source string // "flag", "environment", "env file" or "default"
	Idle   bool   // it belongs to a style that is not mounted
}

const fromFlag, fromEnvironment = "flag", "environment"

type layer struct {
	source string
	values map[string]string
}

// reader looks settings up and remembers what it was asked.
type reader struct {
	layers   []layer
	idle     bool // marks the settings being read
	known    []string
	settings []Setting
	problems []error
	warnings []string
}

// layers reads the source, the strongest first.
func (s Source) layers() ([]layer, error) {
	environ := map[string]string{}
	for _, entry := range s.Environ {
		name, value, _ := strings.Cut(entry, "=")
		environ[name] = value
	}
	layers := []layer{{fromFlag, s.Flags}, {fromEnvironment, environ}}
	if s.EnvFile == "" {
		return layers, nil
	}
	values, err := readEnvFile(s.EnvFile)
	return append(layers, layer{"env file", values}), err
}

func (r *reader) problem(name, format string, args ...any) {
	r.problems = append(r.problems, fmt.Errorf("%s: %s", name, fmt.Sprintf(format, args...)))
}

func (r *reader) warn(text string) { r.warnings = append(r.warnings, text) }

// text reads a setting. An empty value counts as unset.
func (r *reader) text(name, fallback string) string {
	r.known = append(r.known, name)
	s := Setting{Name: name, Value: fallback, Source: "default", Idle: r.idle}
	for _, l := range r.layers {
		if value := strings.TrimSpace(l.values[name]); value != "" {
			s.Value, s.Source = value, l.source
			break
		}
	}
	r.settings = append(r.settings, s)
	return s.Value
}

// secret reads a setting that is never shown, and that may be in the file named by NAME_FILE.
func (r *reader) secret(name string) string {
	r.known = append(r.known, name, name+"_FILE")
	for _, l := range r.layers {
		value, file := strings.TrimSpace(l.values[name]), strings.TrimSpace(l.values[name+"_FILE"])
		if value != "" && file != "" {
			r.problem(name, "%s_FILE is set too; keep one of them", name)
		} else if file != "" {
			text, err := textfile.Read(file)
			if value = strings.TrimSpace(text); err != nil {
				r.problem(name+"_FILE", "%v", err)
			} else if value == "" {
				r.problem(name+"_FILE", "%s is empty", file)
			}
		}
		if value != "" {
			r.settings = append(r.settings, Setting{Name: name, Value: "********", Source: l.source})
			return value
		}
	}
	r.settings = append(r.settings, Setting{Name: name, Source: "default"})
	return ""
}

// key reads a secret that the operator makes up, and so could make too short.
func (r *reader) key(name string) string {
	key := r.secret(name)
	if key != "" && len(key) < minKeyLength {
		r.problem(name, "it has %d characters and needs at least %d; make one with `openssl rand -hex 32`", len(key), minKeyLength)
	}
	return key
}

// read reads a setting through parse, which is not called for an empty value.
func read[T any](r *reader, name, fallback string, parse func(string) (T, error)) (value T) {
	text := r.text(name, fallback)
	if text == "" {
		return value
	}
	value, err := parse(text)
	// A default is only wrong when the setting that it is built from is.
	if err != nil && (text != fallback || len(r.problems) == 0) {
		r.problem(name, "%v", err)
	}
	return value
}

// unknown warns of each name that is no setting but looks meant for one. Other
// programs share the environment, so there only the prefix counts.
func (r *reader) unknown() (warnings []string) {
	const slip = 2 // edits
	for _, l := range r.layers {
		for _, name := range slices.Sorted(maps.Keys(l.values)) {
			upper := strings.ToUpper(name)
			ours := strings.HasPrefix(upper, "POSTERN_")
			if slices.Contains(r.known, name) || !ours && l.source == fromEnvironment {
				continue
			}
			if nearest := r.nearest(upper); ours || editDistance(upper, nearest) <= slip {
				warnings = append(warnings, fmt.Sprintf("%s is not a setting and is ignored. Did you mean %s?", name, nearest))
			}
		}
	}
	return warnings
}

func (r *reader) nearest(name string) string {
	if bare := strings.TrimPrefix(name, "POSTERN_"); slices.Contains(r.known, bare) {
		return bare
	}
	return slices.MinFunc(r.known, func(a, b string) int { return editDistance(name, a) - editDistance(name, b) })
}

func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
