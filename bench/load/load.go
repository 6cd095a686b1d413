// Package load is a closed-loop HTTP/1.1 load generator. It shares the cores
// with the server it measures, so it allocates next to nothing per request.
package load

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// Script decides what one connection sends and judges what comes back.
type Script interface {
	// Request appends the next whole request to buf.
	Request(buf []byte) []byte
	// Reply judges the answer to it. An error ends the run. The body is only
	// valid during the call.
	Reply(status int, body []byte) error
}

// Result is what one group of connections achieved.
type Result struct {
	Elapsed   time.Duration
	latencies []time.Duration // sorted
}

// Count is the number of replies.
func (r Result) Count() int { return len(r.latencies) }

// Rate is replies per second.
func (r Result) Rate() float64 { return float64(r.Count()) / r.Elapsed.Seconds() }

// Percentile is the latency that p percent of the replies did not exceed.
func (r Result) Percentile(p float64) time.Duration {
	rank := int(math.Ceil(p / 100 * float64(r.Count())))
	return r.latencies[max(rank, 1)-1]
}

// Run opens a connection to addr for each script, and keeps one request in
// flight on each for d. Requests in flight at the end are waited for and
// counted, as is the wait, so slow work is not rounded away. With d zero each
// connection sends exactly one request.
func Run(ctx context.Context, addr string, d time.Duration, scripts []Script) (Result, error) {
	result, _, err := RunBeside(ctx, addr, d, scripts, nil)
	return result, err
}

// RunBeside is Run with a second group, which lasts until the first has had
// its last reply, so that the first never has the server to itself.
func RunBeside(ctx context.Context, addr string, d time.Duration, main, beside []Script) (Result, Result, error) {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)

	var first, second group
	if err := errors.Join(first.connect(ctx, addr, main), second.connect(ctx, addr, beside)); err != nil {
		return Result{}, Result{}, err
	}
	if d == 0 {
		first.stop.Store(true)
	}
	first.start(fail)
	second.start(fail)
	timer := time.AfterFunc(d, func() { first.stop.Store(true) })
	defer timer.Stop()

	first.wait()
	second.stop.Store(true)
	second.wait()
	return first.result(), second.result(), context.Cause(ctx)
}

// group is a set of connections that start and stop together.
type group struct {
	conns   []*conn
	stop    atomic.Bool
	running sync.WaitGroup
	began   time.Time
	elapsed time.Duration
}

// connect dials once for each script. The connections close when ctx ends.
func (g *group) connect(ctx context.Context, addr string, scripts []Script) error {
	for _, script := range scripts {
		c, err := dial(ctx, addr, script)
		if err != nil {
			return err
		}
		g.conns = append(g.conns, c)
	}
	return nil
}

func (g *group) start(fail func(error)) {
	g.began = time.Now()
	for _, c := range g.conns {
		g.running.Go(func() {
			for more := true; more; more = !g.stop.Load() {
				if err := c.exchange(); err != nil {
					fail(err)
					return
				}
			}
		})
	}
}

func (g *group) wait() {
	g.running.Wait()
	g.elapsed = time.Since(g.began)
}

func (g *group) result() Result {
	r := Result{Elapsed: g.elapsed}
	for _, c := range g.conns {
		r.latencies = append(r.latencies, c.latencies...)
	}
	slices.Sort(r.latencies)
	return r
}
