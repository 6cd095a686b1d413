package jobs_test

import (
	"bytes"
	"context"
	"errors"
	"os"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/jobs"
	"github.com/postern-auth/postern/internal/store"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
	"github.com/postern-auth/postern/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

// node runs one more queue on the server's database, for jobs of the kind "test".
func node(t *testing.T, s *Server, handle func(n int) error) *jobs.Queue {
	q := jobs.New(s.DB, s.Keys, s.Now, s.Log)
	jobs.Handle(q, "test", func(_ context.Context, n int) error { return handle(n) })
	var running sync.WaitGroup
	running.Go(func() { q.Run(t.Context()) })
	t.Cleanup(running.Wait)
	return q
}

func add(t *testing.T, s *Server, q *jobs.Queue, job jobs.Job) {
	job.Kind = "test"
	Check(t, s.DB.Write(t.Context(), func(tx *store.Tx) error { return q.Add(tx, job) }))
}

// settle waits until nothing is due or running.
func settle(t *testing.T, s *Server, q *jobs.Queue) (pending, failed int) {
	q.Wake()
	s.AwaitJobs()
	Eventually(t, "the queue rests", func() bool { return q.Running() == 0 })
	pending, failed, err := s.DB.Read(t.Context()).JobCounts()
	Check(t, err)
	return pending, failed
}

func TestEachJobRunsOnOneNode(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, engine Engine) {
		s := Start(t, engine)
		var runs [60]atomic.Int32
		count := func(n int) error { runs[n].Add(1); return nil }
		nodes := []*jobs.Queue{node(t, s, count), node(t, s, count), node(t, s, count)}
		for n := range runs {
			add(t, s, nodes[n%3], jobs.Job{Payload: n})
		}
		Eventually(t, "all are done", func() bool { pending, _ := settle(t, s, nodes[0]); return pending == 0 })
		for n := range runs {
			if runs[n].Load() != 1 {
				t.Errorf("job %d ran %d times", n, runs[n].Load())
			}
		}
	})
}

type advice struct {
	error
	wait time.Duration
	stop bool
}

func (a advice) RetryAfter() time.Duration { return a.wait }
func (a advice) Permanent() bool           { return a.stop }

func TestRetriesBackOffAndEndAfterADay(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, engine Engine) {
		s := Start(t, engine)
		var runs atomic.Int32
		q := node(t, s, func(int) error {
			switch runs.Add(1) {
			case 2:
				panic("a bug")
			case 3:
				return advice{error: errors.New("busy"), wait: time.Minute}
			}
			return errors.New("down")
		})
		add(t, s, q, jobs.Job{Payload: 1})
		for i, step := range []struct {
			wait         time.Duration
			runs, failed int
		}{{0, 1, 0}, {time.Second, 2, 0}, {time.Second, 2, 0}, {time.Second, 3, 0}, {59 * time.Second, 3, 0}, {time.Second, 4, 0}, {24 * time.Hour, 5, 1}, {time.Hour, 5, 1}} {
			s.Advance(step.wait)
			if _, failed := settle(t, s, q); int(runs.Load()) != step.runs || failed != step.failed {
				t.Fatalf("step %d: %d runs, %d failed; want %+v", i, runs.Load(), failed, step)
			}
		}
	})
}

func TestAPermanentFailureIsKeptSealedAndNotRetried(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite)
	q := node(t, s, func(int) error { return advice{error: errors.New("no such mailbox"), stop: true} })
	add(t, s, q, jobs.Job{Payload: 482931})
	settle(t, s, q)
	failed, err := s.DB.Read(t.Context()).FailedJobs("", 10)
	if err != nil || len(failed) != 1 || failed[0].Attempts != 1 || failed[0].LastError != "no such mailbox" || bytes.Contains(failed[0].Payload, []byte("482931")) {
		t.Errorf("got %+v, %v", failed, err)
	}
}

func TestADeadNodesJobIsTakenOver(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, engine Engine) {
		s := Start(t, engine)
		add(t, s, s.Jobs, jobs.Job{Payload: 1})
		Check(t, s.DB.Write(t.Context(), func(tx *store.Tx) error {
			_, err := tx.ClaimJob("test", s.Now(), s.Now().Add(15*time.Second))
			return err
		}))
		q := node(t, s, func(int) error { return nil })
		if pending, _ := settle(t, s, q); pending != 1 {
			t.Fatal("a claimed job was run")
		}
		s.Advance(15 * time.Second)
		if pending, _ := settle(t, s, q); pending != 0 {
			t.Error("the lapsed claim was not taken over")
		}
	})
}

func TestJobsWithOneKeyMergeAndKeepTheEarlierTime(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, engine Engine) {
		s := Start(t, engine)
		var runs atomic.Int32
		q := node(t, s, func(int) error { runs.Add(1); return nil })
		for _, wait := range []time.Duration{time.Hour, time.Minute, 2 * time.Hour} {
			add(t, s, q, jobs.Job{Payload: 1, Key: "same", RunAt: s.Now().Add(wait)})
		}
		s.Advance(time.Minute)
		if pending, _ := settle(t, s, q); pending != 0 || runs.Load() != 1 {
			t.Errorf("%d pending after %d runs", pending, runs.Load())
		}
	})
}
