package billing

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/postern-auth/postern/internal/store"
	"github.com/postern-auth/postern/internal/textfile"
)

// LegacyReport says what an import of legacy users did.
type LegacyReport struct {
	Linked      int                  // rows whose account exists
	Waiting     int                  // rows kept for someone to verify that address
	Promoted    int                  // rows of either kind that carry a promotion
	Refused     []*textfile.RowError // in the file's order
	Ignored     []string             // columns that were not read
	GuessedLine int                  // see textfile.GuessedLine
}

var errDryRun = errors.New("dry run")

// ImportLegacy stores the legacy users in a CSV or JSON file and links those who
// have verified accounts. Running it again changes only what the file changed.
// The report is good even with an error, and tells what was done before it.
// cleanEmail is the rule by which accounts' addresses are normalised.
func (s *Service) ImportLegacy(ctx context.Context, file io.Reader, cleanEmail func(string) (string, error), dryRun bool) (*LegacyReport, error) {
	report := &LegacyReport{}
	rows, readErr := readLegacy(file, cleanEmail, report)
	defer func() {
		slices.SortFunc(report.Refused, func(a, b *textfile.RowError) int { return a.Line - b.Line })
	}()
	for batch := range slices.Chunk(rows, batchSize) {
		var done LegacyReport
		err := s.db.Write(ctx, func(tx *store.Tx) error {
			done = LegacyReport{}
			for _, row := range batch {
				if err := s.importRow(tx, row, &done); err != nil {
					return err
				}
			}
			if dryRun {
				return errDryRun
			}
			return nil
		})
		if err != nil && !errors.Is(err, errDryRun) {
			return report, fmt.Errorf("nothing from line %d on was stored: %w", batch[0].line, err)
		}
		report.Linked += done.Linked
		report.Waiting += done.Waiting
		report.Promoted += done.Promoted
		report.Refused = append(report.Refused, done.Refused...)
	}
	return report, readErr
}

// readLegacy returns the good rows, up to any error that ends the file early.
func readLegacy(file io.Reader, cleanEmail func(string) (string, error), report *LegacyReport) ([]legacyRow, error) {
	records, err := textfile.NewRecords(file, legacySchema)
	if err != nil {
		return nil, err
	}
	defer func() { report.Ignored, report.GuessedLine = records.Ignored(), records.GuessedLine() }()
	var rows []legacyRow
	byID, byEmail := map[string]int{}, map[string]int{}
	for {
		record, err := records.Next()
		if bad, ok := errors.AsType[*textfile.RowError](err); ok {
			report.Refused = append(report.Refused, bad)
			continue
		} else if errors.Is(err, io.EOF) {
			return rows, nil
		} else if err != nil {
			return rows, err
		}
		row, err := parseLegacyRow(record, cleanEmail)
		if err != nil {
			report.refuse(row, "%v", err)
		} else if i, seen := byID[row.id]; seen {
			if rows[i].email != row.email || rows[i].promotion != row.promotion {
				report.refuse(row, "legacy_id %s is also on line %d, with other values", row.id, rows[i].line)
			}
		} else if i, seen := byEmail[row.email]; seen {
			report.refuse(row, "%s is also on line %d, with another legacy_id", row.email, rows[i].line)
		} else {
			byID[row.id], byEmail[row.email] = len(rows), len(rows)
			rows = append(rows, row)
		}
	}
}

func (r *LegacyReport) refuse(row legacyRow, format string, args ...any) {
	r.Refused = append(r.Refused, &textfile.RowError{Line: row.line, Cause: fmt.Sprintf(format, args...)})
}

func (s *Service) importRow(tx *store.Tx, row legacyRow, report *LegacyReport) error {
	u, err := store.Optional(tx.LockUserByEmail(row.email))
	if err != nil {
		return err
	}
	other, err := store.Optional(tx.LegacyUserByEmail(row.email))
	if err != nil {
		return err
	}
	old, err := store.Optional(tx.LegacyUser(row.id))
	if err != nil {
		return err
	}
	record := &store.LegacyUser{ID: row.id, Email: row.email}
	if old != nil {
		record.UserID = old.UserID
	}
	switch {
	case other != nil && other.ID != row.id:
		report.refuse(row, "%s was imported before with legacy_id %s", row.email, other.ID)
		return nil
	case record.UserID == "" && u != nil && u.LegacyID != "" && u.LegacyID != row.id:
		report.refuse(row, "the account of %s already has legacy_id %s", row.email, u.LegacyID)
		return nil
	case record.UserID != "" && old.Email != row.email && (u == nil || u.ID != record.UserID):
		// Most likely the file's ids mean something else, and would move discounts between people.
		report.refuse(row, "legacy_id %s is already linked to the account that had %s", row.id, old.Email)
		return nil
	}
	if row.promotion.Source != "" {
		if err := tx.EnsurePromotion(&row.promotion); err != nil {
			return err
		}
		record.Promotion = row.promotion.Number
		report.Promoted++
	}
	if err := tx.SaveLegacyUser(record); err != nil {
		return err
	}
	switch {
	case record.UserID != "":
		report.Linked++
		if _, err := tx.LockUser(record.UserID); err != nil || *record == *old {
			return err
		}
		return s.seed(tx, record)
	case u != nil && u.Verified():
		report.Linked++
		return s.claim(tx, u, record)
	}
	report.Waiting++
	return nil
}
