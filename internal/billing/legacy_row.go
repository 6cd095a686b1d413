package billing

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/postern-auth/postern/internal/store"
	"github.com/postern-auth/postern/internal/textfile"
)

const maxText = 200 // characters in a name, a code or an id

var legacySchema = textfile.Schema{
	Columns: [][]string{
		{"legacy_id", "legacy_user_id", "id", "user_id"},
		{"email", "email_address"},
		{"group", "group_name", "user_group"},
		{"discount_percent", "discount_percentage", "percent_off", "percent", "discount"},
		{"coupon", "coupon_id", "stripe_coupon_id"},
	},
	Required: []string{"legacy_id", "email"},
	List:     "users",
}

var percentForm = regexp.MustCompile(`^[\d.]+([eE][-+]?\d+)?$`)

// legacyRow is a checked row of the import.
type legacyRow struct {
	line      int
	id, email string
	promotion store.Promotion // zero if the row has no discount
}

func parseLegacyRow(row textfile.Row, cleanEmail func(string) (string, error)) (legacyRow, error) {
	r := legacyRow{line: row.Line, id: row.ID("legacy_id")}
	if r.id == "" {
		return r, errors.New("legacy_id is empty")
	}
	if err := row.Err(); err != nil {
		return r, err
	}
	var err error
	if r.email, err = cleanEmail(row.Get("email")); err != nil {
		return r, fmt.Errorf("email is %.80q, which is not an address", row.Get("email"))
	}
	percent, err := ParsePercent(row.Get("discount_percent"))
	if err != nil {
		return r, fmt.Errorf("discount_percent: %w", err)
	}
	// A group is one group however its spaces were typed.
	group, coupon := strings.Join(strings.Fields(row.Get("group")), " "), row.Get("coupon")
	if percent != 0 {
		name := cmp.Or(group, fmt.Sprintf("Legacy %v%%", percent))
		r.promotion = store.Promotion{Source: sourceLegacy, Name: name, PercentOff: percent, CouponID: coupon}
	} else if coupon != "" {
		return r, errors.New("the row has a coupon but no discount_percent")
	}
	return r, cmp.Or(checkText("legacy_id", r.id), checkText("group", group), checkText("coupon", coupon))
}

// ParsePercent reads 20, 20%, 12.5 or 12,5. Empty text is zero.
func ParsePercent(text string) (float64, error) {
	if text == "" {
		return 0, nil
	}
	number, signed := strings.CutSuffix(text, "%")
	number = strings.Replace(strings.TrimSpace(number), ",", ".", 1)
	percent, err := strconv.ParseFloat(number, 64)
	rounded := math.Round(percent*100) / 100 // a program may have written 7 as 7.000000000000001
	if err != nil || !percentForm.MatchString(number) || rounded > 100 || math.Abs(percent-rounded) > 1e-9 {
		return 0, fmt.Errorf("%.40q is not a percentage from 0 to 100 with at most two decimals", text)
	}
	// A spreadsheet keeps a cell that shows 20% as 0.2.
	if percent > 0 && percent < 1 && !signed {
		return 0, fmt.Errorf("%q could mean %.4g%% or %v%%: write it with a percent sign", text, percent*100, percent)
	}
	return rounded, nil
}

func checkText(name, text string) error {
	if utf8.RuneCountInString(text) > maxText || !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl) {
		return fmt.Errorf("%s must be one line of at most %d characters", name, maxText)
	}
	return nil
}
