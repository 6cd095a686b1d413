package mail

import (
	"cmp"
	"embed"
	"fmt"
	htmltemplate "html/template"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/template"
	"time"

	"github.com/postern-auth/postern/internal/textfile"
)

// The messages. Each is also the name of its template files.
const (
	Verify        = "verify"         // proves a new account's address
	Reset         = "reset"          // lets someone choose a new password
	Signup        = "signup"         // proves an address before the account exists
	EmailChange   = "email-change"   // goes to the new address
	AccountExists = "account-exists" // someone signed up with a taken address; Link is the sign-in page
	Notice        = "notice"         // a security change; Detail is the sentence
	Test          = "test"           // from `postern mail test`
)

const layoutFile = "layout.html"

var (
	// proofs are the messages that are useless without their code or link.
	proofs = []string{Verify, Reset, Signup, EmailChange}
	names  = append([]string{AccountExists, Notice, Test}, proofs...)

	//go:embed templates
	builtIn embed.FS
)

// Brand is how the app appears in mail. Every field is optional.
type Brand struct {
	Name    string
	URL     string
	LogoURL string
	Color   string // of buttons, as #rrggbb
}

// Templates renders messages. It is safe for concurrent use.
type Templates struct {
	brand  Brand
	byName map[string]templatePair
}

type templatePair struct {
	text *template.Template
	html *htmltemplate.Template
}

// LoadTemplates returns the built-in templates, less those that files in dir
// replace. Each is tried out, so that a mistake stops the start and not a sign-up.
func LoadTemplates(dir string, brand Brand) (*Templates, error) {
	brand.Name = cmp.Or(oneLine(brand.Name), "Postern")
	brand.Color = cmp.Or(brand.Color, "#1d4ed8")
	t := &Templates{brand: brand, byName: map[string]templatePair{}}
	if err := t.load(dir); err != nil {
		return nil, fmt.Errorf("mail templates in %s: %w", dir, err)
	}
	return t, nil
}

func (t *Templates) load(dir string) error {
	files, err := readTemplates(dir)
	if err != nil {
		return err
	}
	for _, name := range names {
		textFile, htmlFile := name+".txt", name+".html"
		if _, ok := files[htmlFile]; !ok {
			htmlFile = layoutFile
		}
		var pair templatePair
		if pair.text, err = template.New(textFile).Parse(files[textFile]); err != nil {
			return err
		}
		if pair.html, err = htmltemplate.New(htmlFile).Parse(files[htmlFile]); err != nil {
			return err
		}
		t.byName[name] = pair
		if err := t.tryOut(name); err != nil {
			return err
		}
	}
	return nil
}

// readTemplates returns the source of every template by file name.
func readTemplates(dir string) (map[string]string, error) {
	files := map[string]string{}
	entries, err := builtIn.ReadDir("templates")
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		source, err := builtIn.ReadFile("templates/" + entry.Name())
		if err != nil {
			return nil, err
		}
		files[entry.Name()] = string(source)
	}
	if dir == "" {
		return files, nil
	}
	if entries, err = os.ReadDir(dir); err != nil {
		return nil, err
	}
	for _, entry := range entries {
		file := strings.ToLower(entry.Name())
		ext := filepath.Ext(file)
		if strings.HasPrefix(file, ".") || !slices.Contains([]string{".txt", ".html", ".htm"}, ext) {
			continue
		}
		if ext == ".htm" || file != layoutFile && !slices.Contains(names, strings.TrimSuffix(file, ext)) {
			return nil, fmt.Errorf("%s would never be used: name it %s, or NAME.txt or NAME.html with one of %s",
				entry.Name(), layoutFile, strings.Join(names, ", "))
		}
		if files[file], err = textfile.Read(filepath.Join(dir, entry.Name())); err != nil {
			return nil, err
		}
	}
	return files, nil
}

// tryOut renders a template with each mix of code and link that it can be given.
func (t *Templates) tryOut(name string) error {
	const code, link = "907153", "https://example.com/sample"
	pair := t.byName[name]
	for _, d := range []Data{{Code: code}, {Link: link}, {Code: code, Link: link}} {
		d.Name, d.Detail, d.IP, d.Device = "Name", "Detail.", "192.0.2.1", "Device"
		d.Expires, d.At = time.Hour, time.Unix(1, 0)
		m, err := t.Render(name, "to@example.com", d)
		if err != nil {
			return err
		}
		if !slices.Contains(proofs, name) {
			continue
		}
		field, value := "{{.Code}}", d.Code
		if d.Code == "" {
			field, value = "{{.Link}}", d.Link
		}
		for _, part := range [][2]string{{pair.text.Name(), m.Text}, {pair.html.Name(), m.HTML}} {
			if !strings.Contains(part[1], value) {
				return fmt.Errorf("%s leaves out %s, without which nobody can act on the mail", part[0], field)
			}
		}
	}
	return nil
}
