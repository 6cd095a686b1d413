package edge

import (
	"strconv"

	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/fault"
)

// Limit counts the request against a limit on something other than the
// client's address, such as an email. Like all limits, POSTERN_RATE_LIMITS lifts it.
func (c *Call) Limit(limit config.Limit, subject string) error {
	if !c.edge.cfg.RateLimits {
		return nil
	}
	return c.count(limit, subject)
}

// count applies a limit. When several apply, the headers tell of the last.
func (c *Call) count(limit config.Limit, subject string) error {
	window, err := c.edge.limiter.Count(c.Context(), limit.Bucket, subject, limit.Window)
	if err != nil {
		return err
	}
	c.Header().Set("X-RateLimit-Limit", strconv.Itoa(limit.Count))
	c.Header().Set("X-RateLimit-Remaining", strconv.Itoa(max(limit.Count-window.Count, 0)))
	if window.Count > limit.Count {
		return fault.ErrRateLimit.After(max(window.ExpiresAt.Sub(c.edge.now()), 1))
	}
	return nil
}
