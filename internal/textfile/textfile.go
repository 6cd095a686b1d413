// Package textfile reads text files as people and their programs save them:
// in UTF-8, UTF-16, UTF-32 or Windows-1252, with or without a byte-order mark,
// with any line ending. What it cannot read rightly it refuses, naming the cause.
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	byteOrderMark = "\ufeff"
	// pieceSize is the most of one line that is decoded at a time.
	pieceSize = 64 << 10
)

// Read is ReadAll for a named file.
func Read(path string) (string, error) {
	saved, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	text, err := ReadAll(bytes.NewReader(saved))
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

// ReadAll returns the whole text as UTF-8 with "\n" line endings.
func ReadAll(saved io.Reader) (string, error) {
	r, err := NewReader(saved)
	if err != nil {
		return "", err
	}
	text, err := io.ReadAll(r)
	return string(text), err
}

// NewReader streams the text of r as UTF-8 with "\n" line endings and no
// byte-order mark. Given a reader that it made, it returns that reader.
func NewReader(r io.Reader) (io.Reader, error) {
	if done, ok := r.(*reader); ok {
		return done, nil
	}
	source := bufio.NewReaderSize(r, pieceSize)
	head, err := source.Peek(512)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if err := refuseBinary(string(head)); err != nil {
		return nil, err
	}
	r = source
	if wide := wideEncoding(head); wide != nil {
		r = wide.NewDecoder().Reader(source)
	}
	pieces := bufio.NewScanner(r)
	pieces.Buffer(make([]byte, 0, 4096), 4*pieceSize)
	pieces.Split(splitPiece)
	return &reader{pieces: pieces, line: 1}, nil
}

// GuessedLine returns the first line so far that r, made by NewReader, took to
// be Windows-1252 because it was not UTF-8, or 0. A file does not say which
// code page it is in, so the person who gave it should be told.
func GuessedLine(r io.Reader) int {
	if text, ok := r.(*reader); ok {
		return text.guessed
	}
	return 0
}

func refuseBinary(head string) error {
	for magic, what := range map[string]string{
		"PK\x03\x04":       "a ZIP archive or an Excel workbook: unpack it, or save it as CSV",
		"\xd0\xcf\x11\xe0": "an Excel workbook: save it as CSV",
		"\x1f\x8b":         "compressed with gzip: unpack it first",
		"SQLite format 3":  "a SQLite database",
		"{\\rtf":           "rich text: save it as plain text",
	} {
		if strings.HasPrefix(head, magic) {
			return errors.New("the file is " + what)
		}
	}
	return nil
}

// wideEncoding recognises UTF-32 by its mark, and UTF-16 by its mark or by the
// zero half of its ASCII characters. It returns nil for anything else.
func wideEncoding(head []byte) encoding.Encoding {
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch start, many := string(head), len(head)/8; {
	case strings.HasPrefix(start, "\xff\xfe\x00\x00"), strings.HasPrefix(start, "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM)
	case strings.HasPrefix(start, "\xff\xfe"), zeros[1] > zeros[0]+many:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case strings.HasPrefix(start, "\xfe\xff"), zeros[0] > zeros[1]+many:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// splitPiece yields a line ending in "\n", whatever it ended in, or a part of a
// long line cut between characters.
func splitPiece(data []byte, atEOF bool) (advance int, piece []byte, err error) {
	end := bytes.IndexAny(data, "\r\n")
	if end < 0 {
		if len(data) > pieceSize {
			cut := pieceSize
			for cut > pieceSize-utf8.UTFMax && !utf8.RuneStart(data[cut]) {
				cut--
			}
			return cut, data[:cut], nil
		}
		if atEOF && len(data) > 0 {
			return len(data), bytes.TrimSuffix(data, []byte("\x1a")), nil // DOS's end-of-file mark
		}
		return 0, nil, nil
	}
	advance = end + 1
	if data[end] == '\r' {
		// A CRLF file copied again in text mode has CR CR LF.
		after := data[advance:min(advance+2, len(data))]
		switch {
		case bytes.HasPrefix(after, []byte("\n")):
			advance++
		case string(after) == "\r\n":
			advance += 2
		case len(after) < 2 && !atEOF:
			return 0, nil, nil
		}
		data[end] = '\n'
	}
	return advance, data[:end+1], nil
}

// reader judges each line's encoding by itself, since the first sign of a code
// page may come a million lines in, and files get joined.
type reader struct {
	pieces  *bufio.Scanner
	pending []byte
	line    int // of the next piece
	midLine bool
	guessed int
	err     error
}

func (r *reader) Read(p []byte) (int, error) {
	for len(r.pending) == 0 {
		if r.err != nil {
			return 0, r.err
		}
		r.pending, r.err = r.next()
	}
	n := copy(p, r.pending)
	r.pending = r.pending[n:]
	return n, nil
}

func (r *reader) next() ([]byte, error) {
	if !r.pieces.Scan() {
		if err := r.pieces.Err(); err != nil {
			return nil, err
		}
		return nil, io.EOF
	}
	piece := r.pieces.Bytes()
	for !r.midLine && bytes.HasPrefix(piece, []byte(byteOrderMark)) {
		piece = piece[len(byteOrderMark):]
	}
	if bytes.IndexByte(piece, 0) >= 0 {
		return nil, fmt.Errorf("line %d holds a zero byte, so this is not a text file: save it as UTF-8 text", r.line)
	}
	if !utf8.Valid(piece) {
		var ok bool
		if piece, ok = fromWindows1252(piece); !ok {
			return nil, fmt.Errorf("line %d is in an encoding other than UTF-8, UTF-16 or Windows-1252, or mixes them: save the file as UTF-8", r.line)
		}
		if r.guessed == 0 {
			r.guessed = r.line
		}
	}
	if r.midLine = !bytes.HasSuffix(piece, []byte("\n")); !r.midLine {
		r.line++
	}
	return piece, nil
}

// fromWindows1252 fails on a byte that the code page lacks; on four non-ASCII
// bytes in a row, which is Cyrillic, Greek or East Asian text; and on a whole
// UTF-8 character, since the line may then be UTF-8 with a stray byte.
func fromWindows1252(saved []byte) (text []byte, ok bool) {
	run := 0
	for i, b := range saved {
		if run++; b < utf8.RuneSelf {
			run = 0
		}
		char := charmap.Windows1252.DecodeByte(b)
		if _, size := utf8.DecodeRune(saved[i:]); size > 1 || run >= 4 || char == utf8.RuneError {
			return nil, false
		}
		text = utf8.AppendRune(text, char)
	}
	return text, true
}
