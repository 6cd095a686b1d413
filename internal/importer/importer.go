// Package importer makes accounts from another system's export.
//
// It only ever adds accounts, a batch to a transaction, so it can run beside a
// live server, be stopped at any point and be run again.
package importer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/postern-auth/postern/internal/importer/source"
	"github.com/postern-auth/postern/internal/store"
	"github.com/postern-auth/postern/internal/textfile"
	"github.com/postern-auth/postern/internal/token"
)

// actionImported is the audit log's entry for each batch.
const actionImported = "users.imported"

// Import says where people go and how.
type Import struct {
	DB   *store.DB
	Keys *token.Keyring
	Now  func() time.Time

	Actor  string // who is importing, for the audit log
	Source string // from what, for the same

	DryRun   bool
	Verified bool // take an address as verified where the file does not say

	Refuse   func(line int, cause string) // called in the order of lines
	Progress func(Summary)                // called after each batch
}

// Summary counts what became of the records. On a dry run it says what would.
type Summary struct {
	Imported, Present, Refused int
	Skipped                    map[string]int // by reason

	// Of those imported:
	NoPassword, Unverified, NoVerdict int
	Losses                            map[string]Loss // by what was lost
}

// batchSize grows with the rows done. A live server's writes wait for a batch on
// SQLite, which speaks for small ones; but each commit rewrites index pages from
// all over, and the larger the indexes, the more rows it takes to pay for that.
func (s *Summary) batchSize() int { return min(max(s.Rows()/6, 5_000), 30_000) }

// Rows is how many records have been dealt with, apart from those skipped.
func (s *Summary) Rows() int { return s.Imported + s.Present + s.Refused }

// Loss is how many imported people lost something, and the first of them.
type Loss struct{ Count, FirstLine int }

// maxLosses bounds the kinds of loss, which quote providers' names from the file.
const maxLosses = 50

// entry is a record on its way in. A refusal or present ends its journey.
type entry struct {
	line      int
	user      *store.User
	links     []*store.Identity
	sourceID  bool // the file gave it an id
	noVerdict bool
	losses    []string

	refusal string
	present bool
}

func (e *entry) live() bool { return e.refusal == "" && !e.present }

// Run imports everyone that people yields. If it fails, the summary still
// counts what was done, and that stays done.
func (im *Import) Run(ctx context.Context, people *source.Reader) (Summary, error) {
	sum := Summary{Skipped: map[string]int{}, Losses: map[string]Loss{}}
	earlier := newSeen()
	for {
		batch, readErr := im.read(ctx, people, earlier, &sum)
		if err := im.write(ctx, batch); err != nil {
			return sum, err
		}
		for _, e := range batch {
			if sum.count(e); e.refusal != "" {
				im.Refuse(e.line, e.refusal)
			}
		}
		if errors.Is(readErr, io.EOF) {
			return sum, nil
		} else if readErr != nil {
			return sum, readErr
		}
		im.Progress(sum)
	}
}

// read returns a full batch, or a shorter one and the reason.
func (im *Import) read(ctx context.Context, people *source.Reader, earlier *seen, sum *Summary) (batch []*entry, _ error) {
	for len(batch) < sum.batchSize() && ctx.Err() == nil {
		p, err := people.Next()
		if bad, ok := errors.AsType[*textfile.RowError](err); ok {
			batch = append(batch, &entry{line: bad.Line, refusal: bad.Cause})
			continue
		} else if err != nil {
			return batch, err
		}
		if p.Skip != "" {
			sum.Skipped[p.Skip]++
			continue
		}
		e, err := im.convert(p)
		if err == nil {
			err = earlier.add(e)
		}
		if err != nil {
			e = &entry{line: p.Line, refusal: err.Error()}
		}
		batch = append(batch, e)
	}
	return batch, ctx.Err()
}

// write stores the entries that clash with no account. Looking first is what
// lets a dry run and a refusal name the clash. The unique indexes still decide:
// if someone signs up in between, the batch is looked at again.
func (im *Import) write(ctx context.Context, batch []*entry) error {
	const tries = 10
	for try := 1; ; try++ {
		if err := markClashes(im.DB.Read(ctx), batch); err != nil {
			return err
		}
		users, links := liveRows(batch)
		if im.DryRun || len(users) == 0 {
			return nil
		}
		err := im.DB.Write(ctx, func(tx *store.Tx) error {
			if err := tx.CreateUsers(users, links); err != nil {
				return err
			}
			detail := fmt.Sprintf("%d from %s, lines %d to %d", len(users), im.Source, batch[0].line, batch[len(batch)-1].line)
			return tx.AddEvent(&store.Event{At: im.Now(), Action: actionImported, ActorName: im.Actor, Detail: detail})
		})
		if _, raced := errors.AsType[*store.DuplicateError](err); !raced || try == tries {
			return err
		}
	}
}

func liveRows(batch []*entry) (users []*store.User, links []*store.Identity) {
	for _, e := range batch {
		if e.live() {
			users, links = append(users, e.user), append(links, e.links...)
		}
	}
	return users, links
}

func (s *Summary) count(e *entry) {
	switch {
	case e.refusal != "":
		s.Refused++
		return
	case e.present:
		s.Present++
		return
	}
	s.Imported++
	if e.user.PasswordHash == "" {
		s.NoPassword++
	}
	if !e.user.Verified() {
		s.Unverified++
	}
	if e.noVerdict {
		s.NoVerdict++
	}
	slices.Sort(e.losses)
	for _, what := range slices.Compact(e.losses) {
		if loss, known := s.Losses[what]; known || len(s.Losses) < maxLosses {
			s.Losses[what] = Loss{loss.Count + 1, cmp.Or(loss.FirstLine, e.line)}
		}
	}
}
