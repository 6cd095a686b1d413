package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"slices"
	"time"

	"github.com/postern-auth/postern/bench/load"
)

// trial is a subject that is running.
type trial struct {
	*bench
	subject subject
	*setup
	*process
	failure error // once set, it takes no further part
}

// step is one kind of work. It is given to a server for d; a warm-up records nothing.
type step struct {
	rows []string
	run  func(t *trial, ctx context.Context, d time.Duration, record recorder) error
}

type recorder func(w work, value float64, cpu time.Duration)

var steps = []step{
	{[]string{"me", "scale"}, rate(meJWT)},
	{[]string{"me", "scale"}, rate(meOpaque)},
	{[]string{"login", "scale"}, rate(logins)},
	{[]string{"busy"}, (*trial).busy},
	{[]string{"refresh", "scale"}, rate(refreshes)},
	{[]string{"scale"}, rate(meSpread)},
}

// measure starts every subject and gives each round of work to one after
// another, while the rest idle. A machine's speed drifts from minute to minute,
// so figures can be compared only if they were taken side by side. A subject
// that fails does not cost the others their figures.
func (b *bench) measure(ctx context.Context) (err error) {
	var trials []*trial
	for _, s := range b.subjects() {
		t := &trial{bench: b, subject: s}
		trials = append(trials, t)
		defer func() { err = errors.Join(err, t.end()) }()
	}
	each := func(rows []string, do func(*trial) error) {
		for _, t := range trials {
			if t.failure == nil && ctx.Err() == nil && b.wants(t.subject, rows...) {
				t.failure = do(t)
			}
		}
	}
	each(allRows, func(t *trial) error { return t.start(ctx) })
	for _, s := range steps {
		each(s.rows, func(t *trial) error { return s.run(t, ctx, b.duration/3, func(work, float64, time.Duration) {}) })
		for range b.rounds {
			each(s.rows, func(t *trial) error { return s.run(t, ctx, b.duration, t.record) })
		}
	}
	each([]string{"memory"}, func(t *trial) error { return t.crowd(ctx) }) // last, when caches are at their fullest
	return nil
}

func (t *trial) start(ctx context.Context) error {
	log.Printf("%s: preparing", t.subject.name)
	dir, err := os.MkdirTemp(t.scratch, t.subject.server)
	if err != nil {
		return err
	}
	if t.setup, err = t.subject.prepare(ctx, dir); err != nil {
		return err
	}
	if t.process, err = launch(t.command); err != nil {
		return err
	}
	if t.wants(t.subject, "memory") {
		time.Sleep(2 * time.Second) // let start-up settle
		if err := t.recordMemory(idleMemory, "VmRSS"); err != nil {
			return err
		}
	}
	for _, script := range t.reads { // the bare server needs the size of a reply
		if _, err := load.Run(ctx, t.addr, 0, times(1, script)); err != nil {
			return err
		}
	}
	return nil
}

// end stops whatever has been started, and says what went wrong.
func (t *trial) end() error {
	err := t.failure
	if t.process != nil {
		if err != nil {
			err = t.explain(err)
		}
		err = errors.Join(err, t.stop())
	}
	if t.setup != nil && t.close != nil {
		err = errors.Join(err, t.close())
	}
	if err != nil {
		return fmt.Errorf("%s: %w", t.subject.name, err)
	}
	return nil
}

func times(n int, script load.Script) []load.Script { return slices.Repeat([]load.Script{script}, n) }

func (t *trial) record(w work, value float64, cpu time.Duration) {
	log.Printf("%s: %s: %s", t.subject.name, w.name, w.format(value))
	t.figures.add(cell{w, t.subject.name}, value, cpu)
}

// scripts has one for each connection, or none if the subject does no such work.
func (t *trial) scripts(w work) []load.Script {
	switch {
	case w == refreshes:
		return t.refresh
	case w == logins:
		return times(connections, t.login)
	case t.reads[w] != nil:
		return times(connections, t.reads[w])
	}
	return nil
}

// rate is a step that records replies per second.
func rate(w work) func(*trial, context.Context, time.Duration, recorder) error {
	return func(t *trial, ctx context.Context, d time.Duration, record recorder) error {
		scripts := t.scripts(w)
		if len(scripts) == 0 {
			return nil
		}
		before, beforeErr := t.cpu()
		result, err := load.Run(ctx, t.addr, d, scripts)
		after, afterErr := t.cpu()
		if err := errors.Join(err, beforeErr, afterErr); err != nil {
			return err
		}
		record(w, result.Rate(), (after-before)/time.Duration(result.Count()))
		return nil
	}
}

// busy records how reads fare during logins, and how those logins fare.
func (t *trial) busy(ctx context.Context, d time.Duration, record recorder) error {
	readers := t.scripts(meJWT)
	if readers == nil {
		readers = t.scripts(meOpaque)
	}
	signIns, reads, err := load.RunBeside(ctx, t.addr, d, times(busyLogins, t.login), readers)
	if err != nil {
		return err
	}
	record(busyLatency, reads.Percentile(99).Seconds()*1000, 0)
	record(busyLoginRate, signIns.Rate(), 0)
	return nil
}

// crowd sends many logins at the same moment, and records the most memory that
// the server has held since it started. It may shed some, which the table shows.
func (t *trial) crowd(ctx context.Context) error {
	script := &mayShed{Script: t.login}
	if _, err := load.Run(ctx, t.addr, 0, times(crowd, script)); err != nil {
		return err
	}
	if shed := script.shed.Load(); shed > 0 {
		t.record(shedLogins, 100*float64(shed)/crowd, 0)
	}
	return t.recordMemory(peakMemory, "VmHWM")
}

func (t *trial) recordMemory(w work, field string) error {
	mib, err := t.memory(field)
	if err == nil {
		t.record(w, mib, 0)
	}
	return err
}
