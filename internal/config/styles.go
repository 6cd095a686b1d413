package config

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"
)

// The API styles, and two groups of routes whose lifetimes and limits are set in the same way.
const (
	OTP     = "otp"
	Bearer  = "bearer"
	Regcode = "regcode"
	Cookie  = "cookie"
	Mobile  = "mobile"

	Pages  = "pages"
	Shared = "shared"
)

// StyleNames lists the API styles.
var StyleNames = []string{OTP, Bearer, Regcode, Cookie, Mobile}

// usual is the limit of a route that takes a password or a code, or sends mail.
const usual = "10/15m"

// A bucket is "name" or "name=limit". It is set by POSTERN_STYLE_LIMIT_NAME.
var styleDefaults = []struct{ name, accessTTL, refreshTTL, buckets string }{
	{OTP, "15m", "30d", `csrf-token=30/1h register=5/1h login verify-email resend-otp=5/15m refresh=30/15m provider=10/5m
		register-init=5/15m register-verify register-complete=5/1h register-resend=5/15m forgot-password reset-password mfa passkey=30/15m`},
	{Bearer, "1h", "7d", `register=5/1h login=10/1h forgot-password forgot-password-email=3/1h reset-password change-password mfa passkey=30/15m`},
	{Regcode, "7d", "", `auth=20/15m forgot-password reset-password mfa passkey=30/15m`},
	{Cookie, "8h", "30d", `register login verify mail=5/15m reset-password provider=20/15m mfa passkey=30/15m`},
	{Mobile, "30m", "180d", `register login verify-registration reset-password verify-reset-password verify-password provider=20/15m mfa passkey=30/15m`},
	{Pages, "30d", "", `login signup verify forgot-password reset-password provider=20/15m mfa passkey=30/15m`},
	{Shared, "", "", `password email code export`},
}

// Style holds one style's lifetimes and limits.
type Style struct {
	AccessTTL  time.Duration
	RefreshTTL time.Duration // zero where there is no refresh
	limits     map[string]Limit
}

// Limit allows Count requests in each Window. Routes with one Bucket share the count.
type Limit struct {
	Bucket string
	Count  int
	Window time.Duration
}

// Limit returns the limit of one of the style's buckets.
func (s *Style) Limit(bucket string) Limit {
	limit, ok := s.limits[bucket]
	if !ok {
		panic("config: no bucket named " + bucket) // route tables are built at start
	}
	return limit
}

// Mount is a style and where it is served.
type Mount struct{ Style, Prefix string }

func (c *Config) readStyles(r *reader) {
	c.Mounts = read(r, "POSTERN_API", OTP, parseMounts)
	c.Styles = map[string]*Style{}
	for _, d := range styleDefaults {
		r.idle = slices.Contains(StyleNames, d.name) && !slices.ContainsFunc(c.Mounts, func(m Mount) bool { return m.Style == d.name })
		prefix := "POSTERN_" + strings.ToUpper(d.name)
		s := &Style{limits: map[string]Limit{}}
		if d.accessTTL != "" {
			s.AccessTTL = r.duration(prefix+"_ACCESS_TTL", d.accessTTL, time.Second)
		}
		if d.refreshTTL != "" {
			s.RefreshTTL = r.duration(prefix+"_REFRESH_TTL", d.refreshTTL, time.Second)
		}
		for entry := range strings.FieldsSeq(d.buckets) {
			bucket, fallback, stated := strings.Cut(entry, "=")
			if !stated {
				fallback = usual
			}
			limit := read(r, prefix+"_LIMIT_"+strings.ToUpper(strings.ReplaceAll(bucket, "-", "_")), fallback, parseLimit)
			limit.Bucket = d.name + "/" + bucket
			s.limits[bucket] = limit
		}
		c.Styles[d.name] = s
	}
	r.idle = false
}

func parseLimit(text string) (Limit, error) {
	count, window, _ := strings.Cut(text, "/")
	n, badCount := parseCount(count)
	d, badWindow := parseDuration(window)
	if badCount != nil || badWindow != nil || n < 1 || d < time.Second {
		return Limit{}, fmt.Errorf("%q is not a limit; write requests/window, such as 10/15m", text)
	}
	return Limit{Count: n, Window: d}, nil
}

var (
	prefixForm = regexp.MustCompile(`^(/[A-Za-z0-9][A-Za-z0-9._~-]*)+$`)
	ownPaths   = strings.Fields(`/api/account /api/admin /api/check /api/webhooks /health /ready /openapi.json
		/login /logout /signup /account /admin /verify-email /confirm-email /forgot-password /reset-password`)
)

func parseMounts(text string) ([]Mount, error) {
	var mounts []Mount
	for _, entry := range splitList(text) {
		style, prefix, stated := strings.Cut(entry, "=")
		switch {
		case entry == "all":
			mounts = append(mounts, Mount{OTP, "/api/auth"}, Mount{Bearer, "/api/bearer/auth"},
				Mount{Regcode, "/api/regcode/auth"}, Mount{Cookie, "/api/v1/auth"}, Mount{Mobile, "/api/mobile/auth"})
		case !slices.Contains(StyleNames, style):
			return nil, fmt.Errorf("there is no style %q; choose from %s or all", style, strings.Join(StyleNames, ", "))
		case stated:
			mounts = append(mounts, Mount{style, strings.TrimSuffix(prefix, "/")})
		case style == Cookie:
			mounts = append(mounts, Mount{style, "/api/v1/auth"})
		default:
			mounts = append(mounts, Mount{style, "/api/auth"})
		}
	}
	if len(mounts) == 0 {
		return nil, fmt.Errorf("name a style: %s or all", strings.Join(StyleNames, ", "))
	}
	return mounts, checkMounts(mounts)
}

func checkMounts(mounts []Mount) error {
	overlap := func(a, b string) bool { return strings.HasPrefix(a+"/", b+"/") || strings.HasPrefix(b+"/", a+"/") }
	for i, m := range mounts {
		if !prefixForm.MatchString(m.Prefix) {
			return fmt.Errorf("the prefix of %s must be a path such as /api/auth, not %q", m.Style, m.Prefix)
		}
		for _, own := range ownPaths {
			if overlap(m.Prefix, own) {
				return fmt.Errorf("the prefix %s of %s overlaps Postern's own %s; choose another", m.Prefix, m.Style, own)
			}
		}
		for _, earlier := range mounts[:i] {
			if earlier.Style == m.Style {
				return fmt.Errorf("%s is mounted twice; name it once", m.Style)
			}
			if overlap(earlier.Prefix, m.Prefix) {
				return fmt.Errorf("%[1]s and %[2]s would both answer at the prefix %[3]s; give one its own, as in --api %[2]s=/api/%[2]s/auth",
					earlier.Style, m.Style, m.Prefix)
			}
		}
	}
	return nil
}
