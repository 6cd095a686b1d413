package billing_test

import (
	"fmt"
	"maps"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/billing"
)

func TestImportIsSafeToRepeatAndServesLaterAccounts(t *testing.T) {
	const file = `{"users": [
		{"legacyId": 1, "email": "Ada@Example.com", "group": "Founders", "discountPercent": 20},
		{"legacyId": 2, "email": "bob@example.com", "group": "Founders", "discountPercent": 20},
		{"legacyId": 3, "email": "cy@example.com", "group": "Everyone", "discountPercent": null}]}`
	onEngines(t, func(w *world) {
		id := w.join(ada)
		if dry, err := w.billing.ImportLegacy(w.Context(), strings.NewReader(file), cleanEmail, true); err != nil || dry.Linked != 1 || w.user(id).LegacyID != "" {
			w.Fatalf("a dry run gave %+v, %v", dry, err)
		}
		first := w.importLegacy(file)
		before := w.summary(id)
		w.advance(time.Hour)
		if again := w.importLegacy(file); first.Linked != 1 || first.Waiting != 2 || !reflect.DeepEqual(first, again) || !reflect.DeepEqual(before, w.summary(id)) {
			w.Errorf("first %+v, then %+v", first, again)
		}
		bob, cy := w.join("bob@example.com"), w.join("cy@example.com")
		if got := w.summary(bob).Promotion; w.user(bob).LegacyID != "2" || got == nil || got.Number != before.Promotion.Number {
			w.Errorf("a later member of the group got %+v", got)
		}
		if got := w.summary(cy).Promotion; w.user(cy).LegacyID != "3" || got != nil {
			w.Errorf("a group with no discount gave %+v", got)
		}

		w.importLegacy("id;email;group;discount\n1;ada@example.com;Staff;50\n")
		if got := w.promotions(id); !maps.Equal(got, map[string]string{"Staff": ""}) {
			w.Errorf("after moving group: %v", got)
		}
	})
}

func TestBadRowsAreNamedAndGoodOnesKept(t *testing.T) {
	rows := [][2]string{
		{"10,good@example.com,A team,10", ""},
		{"10.0,GOOD@example.com,A\u00a0 team,10%", ""}, // the same again
		{",a@example.com,A,10", "legacy_id is empty"},
		{"1.2E+11,a@example.com,A,10", "reformatted"},
		{"11,nobody,A,10", "not an address"},
		{"12,a@example.com,A,120", "from 0 to 100"},
		{"13,a@example.com,A,0.2", "could mean 20% or 0.2%"},
		{"14,a@example.com,A", "only 3"},
		{"15,a@example.com,a\x07b,10", "one line"},
		{"10,good@example.com,B,10", "also on line 2"},
		{"16,good@example.com,A,10", "also on line 2"},
		{"17,waiting@example.com,A,10", "imported before with legacy_id 2"},
		{"1,thief@example.com,A,90", "already linked"},
		{"18,last@example.com,,12.5", ""},
	}
	onEngines(t, func(w *world) {
		w.join(ada)
		w.importLegacy("legacy_id,email\n1,ada@example.com\n2,waiting@example.com\n")
		file, want := "legacy_id,email,group,discount_percent\n", map[int]string{}
		for i, row := range rows {
			if file += row[0] + "\n"; row[1] != "" {
				want[i+2] = row[1]
			}
		}
		report := w.importLegacy(file)
		for _, bad := range report.Refused {
			if cause, ok := want[bad.Line]; !ok || !strings.Contains(bad.Cause, cause) {
				w.Errorf("%v; want %q", bad, cause)
			}
		}
		if len(report.Refused) != len(want) || report.Waiting != 2 {
			w.Errorf("refused %d of %d and kept %d", len(report.Refused), len(want), report.Waiting)
		}
		if got := w.summary(w.join("last@example.com")).Promotion; got == nil || got.Name != "Legacy 12.5%" {
			w.Errorf("the last row gave %+v", got)
		}
	})
}

func TestRowsBeforeAFileIsCutShortAreKept(t *testing.T) {
	t.Parallel()
	w, file := newWorld(t, "", ""), "["
	for i := range 450 {
		file += fmt.Sprintf(`{"id": %d, "email": "u%[1]d@example.com"},`+"\n", i)
	}
	report, err := w.billing.ImportLegacy(t.Context(), strings.NewReader(file+`{"id": 4`), cleanEmail, false)
	if err == nil || report.Waiting != 450 {
		t.Errorf("kept %d, %v", report.Waiting, err)
	}
}

func TestPercentagesAsPeopleWriteThem(t *testing.T) {
	for text, want := range map[string]float64{"": 0, "0": 0, "20": 20, "20%": 20, "20\u00a0%": 20, "12,5": 12.5, "33.330": 33.33, "0.5%": 0.5, "100.00": 100, "1.25E+01": 12.5, "7.000000000000001": 7} {
		if got, err := billing.ParsePercent(text); got != want || err != nil {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"-5", "NaN", "1e3", "0x10", "1,234", "0.2", "100.01", "%", "ten"} {
		if got, err := billing.ParsePercent(text); err == nil {
			t.Errorf("%q was read as %v", text, got)
		}
	}
}
