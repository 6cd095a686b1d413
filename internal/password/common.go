package password

import (
	_ "embed"
	"sort"
	"strings"
)

// common is lower-case and sorted, with a newline after each entry, so it is
// searched where it lies in the binary and costs no heap. See common.LICENSE.
//
//go:embed common.txt
var common string

// IsCommon reports whether plain is, in any letter case, one of the 10,000
// most used passwords of eight or more characters.
func IsCommon(plain string) bool {
	plain = strings.ToLower(plain)
	at := sort.Search(len(common), func(i int) bool { return commonAt(i) >= plain })
	return at < len(common) && commonAt(at) == plain
}

// commonAt returns the entry that byte i belongs to.
func commonAt(i int) string {
	start := strings.LastIndexByte(common[:i], '\n') + 1
	entry, _, _ := strings.Cut(common[start:], "\n")
	return entry
}
