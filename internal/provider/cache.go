package provider

import (
	"context"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"time"
)

const (
	defaultLifetime = time.Hour
	minLifetime     = time.Minute
	maxLifetime     = 24 * time.Hour
	// outageGrace is how long an expired copy serves while its source is down.
	outageGrace = time.Hour
	// retryPause spaces out fetches after a failure.
	retryPause = time.Second
	// doubtPause spaces out early fetches, which any forged token can ask for.
	doubtPause = 10 * time.Second
)

// cached is a document fetched on first use and kept as long as its
// Cache-Control allows. Callers share one fetch.
type cached[T any] struct {
	fetch func(context.Context) (*T, http.Header, error)
	now   func() time.Time

	mu        sync.Mutex
	value     *T
	expires   time.Time
	err       error // of the latest fetch
	retryAt   time.Time
	nextDoubt time.Time
	fetching  chan struct{} // closed when the fetch in flight ends
}

// get returns the document. A caller that finds a copy wanting passes it back
// as doubted, and gets a newer one unless that was tried a moment ago.
func (c *cached[T]) get(ctx context.Context, doubted *T) (*T, error) {
	if done := c.fetchIfNeeded(ctx, doubted); done != nil {
		select {
		case <-done:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.err != nil && (c.value == nil || c.value == doubted || c.now().After(c.expires.Add(outageGrace))) {
		return nil, c.err
	}
	return c.value, nil
}

// fetchIfNeeded returns the fetch to wait for, or nil.
func (c *cached[T]) fetchIfNeeded(ctx context.Context, doubted *T) <-chan struct{} {
	c.mu.Lock()
	defer c.mu.Unlock()
	now := c.now()
	fresh := c.value != nil && now.Before(c.expires)
	switch {
	case fresh && c.value != doubted:
		return nil
	case c.fetching != nil:
		return c.fetching
	case now.Before(c.retryAt), fresh && now.Before(c.nextDoubt):
		return nil
	case fresh:
		c.nextDoubt = now.Add(doubtPause)
	}
	c.fetching = make(chan struct{})
	// Others may be waiting too, so the first caller's leaving does not end it.
	go c.refresh(context.WithoutCancel(ctx))
	return c.fetching
}

func (c *cached[T]) refresh(ctx context.Context) {
	value, header, err := c.fetch(ctx)
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.err = err; err != nil {
		c.retryAt = c.now().Add(retryPause)
	} else {
		c.value, c.expires = value, c.now().Add(lifetime(header))
	}
	close(c.fetching)
	c.fetching = nil
}

func lifetime(h http.Header) time.Duration {
	for directive := range strings.SplitSeq(h.Get("Cache-Control"), ",") {
		name, value, _ := strings.Cut(strings.ToLower(strings.TrimSpace(directive)), "=")
		if name == "no-store" || name == "no-cache" {
			return minLifetime
		}
		if seconds, err := strconv.ParseInt(value, 10, 32); name == "max-age" && err == nil {
			return min(max(time.Duration(seconds)*time.Second, minLifetime), maxLifetime)
		}
	}
	return defaultLifetime
}
