package textfile

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func decode(saved io.Reader) (text string, guessed int, err error) {
	r, err := NewReader(saved)
	if err != nil {
		return "", 0, err
	}
	all, err := io.ReadAll(r)
	return string(all), GuessedLine(r), err
}

func save(t *testing.T, e encoding.Encoding, text string) string {
	t.Helper()
	saved, err := e.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return saved
}

func TestEveryEncodingAndLineEndingReadsTheSame(t *testing.T) {
	const want = "name,price\n\nZoë Weiß,5 €\nend"
	for name, e := range map[string]encoding.Encoding{
		"UTF-8":             unicode.UTF8,
		"UTF-8 with a mark": unicode.UTF8BOM,
		"UTF-16LE":          unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":          unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE, no mark": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE, no mark": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-32BE":          utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
		"Windows-1252":      charmap.Windows1252,
	} {
		for _, ending := range []string{"\n", "\r\n", "\r", "\r\r\n"} {
			saved := save(t, e, strings.ReplaceAll(want, "\n", ending))
			if got, _, err := decode(iotest.OneByteReader(strings.NewReader(saved))); err != nil || got != want {
				t.Errorf("%s, %q: %q, %v", name, ending, got, err)
			}
		}
	}
}

func TestCodePageIsNoticedFarIntoAFile(t *testing.T) {
	start := strings.Repeat("plain\n", 50_000)
	got, line, err := decode(strings.NewReader(start + "Zo\xeb\n"))
	if err != nil || got != start+"Zoë\n" || line != 50_001 {
		t.Errorf("guessed at line %d, %v", line, err)
	}
}

func TestLongLinesAreCutBetweenCharacters(t *testing.T) {
	want := strings.Repeat("語😀é", 100_000)
	if got, line, err := decode(strings.NewReader(want)); err != nil || got != want || line != 0 {
		t.Errorf("%d of %d bytes, guessed at line %d, %v", len(got), len(want), line, err)
	}
}

func TestWhatIsNotReadableTextIsRefusedByName(t *testing.T) {
	for saved, want := range map[string]string{
		"PK\x03\x04rest":             "Excel",
		"Zoë and Zo\xeb":             "line 1 is in an encoding other than UTF-8, UTF-16 or Windows-1252, or mixes them",
		"\x1f\x8b\x08":               "gzip",
		"some text\nand then a \x00": "line 2 holds a zero byte",
		save(t, charmap.Windows1251, "a\nМария\n"): "line 2 is in an encoding other than",
	} {
		path := filepath.Join(t.TempDir(), "saved")
		if err := os.WriteFile(path, []byte(saved), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := Read(path); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), path) {
			t.Errorf("%q: %v; want %q", saved, err, want)
		}
	}
}
