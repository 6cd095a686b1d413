package edge

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/url"
	"reflect"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/postern-auth/postern/internal/fault"
)

const defaultMaxBody = 64 << 10

// ErrTooLarge refuses a body over the route's limit.
var ErrTooLarge = fault.New(fault.TooLarge, "PAYLOAD_TOO_LARGE", "The request body is too large.")

func tooLarge(limit int64) error {
	return ErrTooLarge.Saying("The request body is too large: the limit is %d KiB.", limit>>10)
}

// bound limits the body, and refuses a URL that holds what no database or page can.
func (c *Call) bound(limit int64) error {
	r, limit := c.Request, cmp.Or(limit, defaultMaxBody)
	if r.ContentLength > limit {
		return tooLarge(limit)
	}
	if r.ContentLength != 0 {
		r.Body = http.MaxBytesReader(c.ResponseWriter, r.Body, limit)
	}
	if err := checkText("The URL", r.URL.Path); err != nil || r.URL.RawQuery == "" {
		return err
	}
	return checkValues("The URL", r.URL.Query())
}

func checkText(what, text string) error {
	switch {
	case !utf8.ValidString(text):
		return fault.Validation("", "%s is not valid UTF-8.", what)
	case strings.IndexByte(text, 0) >= 0:
		return fault.Validation("", "%s contains a NUL character.", what)
	}
	return nil
}

func checkValues(what string, values url.Values) error {
	for _, list := range values {
		if err := checkText(what, strings.Join(list, " ")); err != nil {
			return err
		}
	}
	return nil
}

// Body reads the request's body, within its limit.
func (c *Call) Body() ([]byte, error) {
	body, err := io.ReadAll(c.Request.Body)
	if over, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return nil, tooLarge(over.Limit)
	}
	if err != nil {
		return nil, fault.Validation("", "The request body could not be read to its end.")
	}
	return body, nil
}

// Form reads a form-encoded body.
func (c *Call) Form() (url.Values, error) {
	body, err := c.Body()
	if err != nil {
		return nil, err
	}
	values, err := url.ParseQuery(string(body))
	if err != nil {
		return nil, fault.Validation("", "The request body is not a valid form.")
	}
	return values, checkValues("The form", values)
}

// Decode reads a JSON body into dest, whatever its content type. An empty body leaves dest as it is.
func (c *Call) Decode(dest any) error {
	body, err := c.Body()
	if err != nil {
		return err
	}
	body = bytes.TrimPrefix(body, []byte("\uFEFF"))
	if len(bytes.TrimSpace(body)) == 0 {
		return nil
	}
	if err := checkText("The request body", string(body)); err != nil {
		return err
	}
	err = json.Unmarshal(body, dest)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		field := jsonPath(mismatch.Field)
		return fault.Validation(field, "%s must be %s.", cmp.Or(field, "The request body"), describe(mismatch.Type))
	}
	if err != nil {
		return fault.Validation("", "The request body is not valid JSON: %v.", err)
	}
	return checkEscapes(body)
}

// jsonPath drops the names of embedded Go structs from a field's path.
func jsonPath(path string) string { return path[strings.LastIndexByte(path, '.')+1:] }

func describe(t reflect.Type) string {
	switch name := schemaType(t); name {
	case "integer", "array", "object":
		return "a JSON " + name
	default:
		return "a " + name
	}
}

// checkEscapes refuses, in valid JSON, an escaped NUL and half a surrogate
// pair. The decoder would turn the latter into U+FFFD, and so make different
// passwords equal.
func checkEscapes(body []byte) error {
	unit := func(at int) rune {
		if at+6 > len(body) || body[at] != '\\' || body[at+1] != 'u' {
			return -1
		}
		n, _ := strconv.ParseUint(string(body[at+2:at+6]), 16, 16) // valid JSON has four hex digits here
		return rune(n)
	}
	for i := 0; i < len(body); i++ {
		if body[i] != '\\' {
			continue
		}
		switch r := unit(i); {
		case r == 0:
			return checkText("The request body", "\x00")
		case utf16.IsSurrogate(r):
			if utf16.DecodeRune(r, unit(i+6)) == unicode.ReplacementChar {
				return fault.Validation("", "The request body is not valid Unicode: it has half a surrogate pair.")
			}
			i += 6
		}
		i++
	}
	return nil
}

// Require takes pairs of a field's name and its value, and joins a fault for each value that is blank.
func Require(pairs ...string) error {
	var missing []error
	for i := 0; i+1 < len(pairs); i += 2 {
		// Spaces are a legal password.
		name, value := pairs[i], pairs[i+1]
		if value == "" || strings.TrimSpace(value) == "" && !strings.Contains(strings.ToLower(name), "password") {
			missing = append(missing, fault.Validation(name, "%s is required.", name))
		}
	}
	return errors.Join(missing...)
}
