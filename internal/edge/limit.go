package edge

import (
	"strconv"

	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/ratelimit"
)

// Limit counts the request against a limit on something other than the
// client's address, such as an email. Like all limits, POSTERN_RATE_LIMITS lifts it.
func (c *Call) Limit(limit config.Limit, subject string) error {
	if !c.edge.cfg.RateLimits {
		return nil
	}
	return c.count(limit, subject)
}

// screen applies a route's origin rule and its limit. A request from a foreign
// site is refused uncounted, or any page could use up its visitors' limits.
func (c *Call) screen(route *Route) error {
	foreign := c.checkSender(route)
	if route.Limit.Count == 0 || !c.edge.cfg.RateLimits {
		return foreign
	}
	c.noticeProxy()
	network := ratelimit.Network(c.IP())
	if foreign == nil {
		return c.count(route.Limit, network)
	}
	used, err := c.edge.limiter.Peek(c.Context(), route.Limit.Bucket, network)
	if err != nil {
		return err
	}
	c.showLimit(route.Limit, used)
	return foreign
}

// count applies a limit. When several apply, the headers tell of the last.
func (c *Call) count(limit config.Limit, subject string) error {
	window, err := c.edge.limiter.Count(c.Context(), limit.Bucket, subject, limit.Window)
	if err != nil {
		return err
	}
	c.showLimit(limit, window.Count)
	if window.Count > limit.Count {
		return fault.ErrRateLimit.After(max(window.ExpiresAt.Sub(c.edge.now()), 1))
	}
	return nil
}

func (c *Call) showLimit(limit config.Limit, used int) {
	c.Header().Set("X-RateLimit-Limit", strconv.Itoa(limit.Count))
	c.Header().Set("X-RateLimit-Remaining", strconv.Itoa(max(limit.Count-used, 0)))
}
