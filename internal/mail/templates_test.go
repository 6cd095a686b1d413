package mail

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func folder(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestProofsCarryTheirCodeLinkAndLifetime(t *testing.T) {
	templates := must(LoadTemplates("", Brand{Color: "#aa3300"}))
	ids := map[string]bool{}
	for _, name := range proofs {
		m := must(templates.Render(name, ada, Data{Name: "Visit evil.example", Code: "012345", Link: link, Expires: 24 * time.Hour}))
		ids[m.ID] = true
		for _, want := range []string{"\n012345\n", "\n" + link + "\n", "for 24 hours."} {
			if !strings.Contains(m.Text, want) {
				t.Errorf("%s lacks %q:\n%s", name, want, m.Text)
			}
		}
		for _, want := range []string{">012345<", `href="` + strings.ReplaceAll(link, "&", "&amp;") + `"`, "#aa3300"} {
			if !strings.Contains(m.HTML, want) {
				t.Errorf("%s lacks %q:\n%s", name, want, m.HTML)
			}
		}
		// Anyone can have these sent to anyone, so they must not carry the sender's words.
		if strings.Contains(m.Text+m.HTML, "evil") {
			t.Errorf("%s repeats the name", name)
		}
	}
	if len(ids) != len(proofs) {
		t.Errorf("ids repeat: %v", ids)
	}
}

func TestUsersTextStaysText(t *testing.T) {
	m := must(must(LoadTemplates("", Brand{})).Render(Notice, ada, Data{
		Name: "<b>x</b>\r\n\r\n{{.Code}}", Detail: "Your password was changed.", Device: `"><img src=x>`,
		At: time.Date(2030, 1, 2, 4, 4, 0, 0, time.FixedZone("", 3600)),
	}))
	want := "Hello <b>x</b> {{.Code}},\n\nYour password was changed.\n\nWhen: 2 January 2030, 03:04 UTC\nDevice: \"><img src=x>\n\n"
	if !strings.HasPrefix(m.Text, want) {
		t.Errorf("got %q", m.Text)
	}
	if strings.Contains(m.HTML, "<b>") || strings.Contains(m.HTML, "<img") || !strings.Contains(m.HTML, "&lt;b&gt;x") {
		t.Errorf("got %s", m.HTML)
	}
}

func TestAFolderReplacesOnlyWhatItHolds(t *testing.T) {
	templates := must(LoadTemplates(folder(t, map[string]string{
		"Verify.txt": "\uFEFFSubject: Bestätigen\r\nButton: Los\r\n\r\n{{.Code}}\r\n\r\n{{.Link}}", // as Notepad saves it
		"reset.html": "<p>{{.Name}} {{.Code}} {{.Link}}</p>",
		"README.md":  "ignored",
	}), Brand{}))
	verify := must(templates.Render(Verify, ada, Data{Link: link}))
	if verify.Subject != "Bestätigen" || verify.Text != link+"\n" || !strings.Contains(verify.HTML, ">Los</a>") {
		t.Errorf("got %+v", verify)
	}
	reset := must(templates.Render(Reset, ada, Data{Name: "<i>", Code: "012345"}))
	if reset.Subject != "Reset your Postern password" || reset.HTML != "<p>&lt;i&gt; 012345 </p>" {
		t.Errorf("got %+v", reset)
	}
}

func TestTemplateMistakesAreFoundAtLoad(t *testing.T) {
	for _, c := range [][3]string{
		{"verfy.txt", "", "verfy.txt would never be used"},
		{"verify.txt", "Subject: x\n\n{{.Code", "verify.txt:3"},
		{"verify.txt", "Subject: x\n\n{{.Cod}}", "can't evaluate field Cod"},
		{"verify.txt", "Your code is {{.Code}}", `verify.txt: it must start with a line "Subject:`},
		{"verify.txt", "Subject: x\n\nHello {{.Code}}", "verify.txt leaves out {{.Link}}"},
		{"layout.html", "<p>Hello</p>", "layout.html leaves out {{.Code}}"},
	} {
		_, err := LoadTemplates(folder(t, map[string]string{c[0]: c[1]}), Brand{})
		wantError(t, err, c[2])
	}
	_, err := LoadTemplates(filepath.Join(t.TempDir(), "absent"), Brand{})
	wantError(t, err, "absent")
}

func TestLifetimesInWords(t *testing.T) {
	for d, want := range map[time.Duration]string{
		0: "", 90 * time.Second: "90 seconds", 90 * time.Minute: "90 minutes", time.Hour: "1 hour", 72 * time.Hour: "3 days",
	} {
		if got := inWords(d); got != want {
			t.Errorf("%v: got %q, want %q", d, got, want)
		}
	}
}
