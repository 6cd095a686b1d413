package config

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

func (c *Config) readNetwork(r *reader) {
	c.Addr = read(r, "POSTERN_ADDR", DefaultAddr, parseAddr)
	host, port, _ := net.SplitHostPort(c.Addr) // checked by parseAddr
	c.PublicURL = read(r, "POSTERN_PUBLIC_URL", "http://localhost:"+cmp.Or(port, "8787"), parseOrigin)
	c.AppOrigin = read(r, "APP_ORIGIN", c.PublicURL, parseOrigin)
	c.Origins = append([]string{c.PublicURL, c.AppOrigin}, read(r, "POSTERN_ALLOWED_ORIGINS", "", listOf(parseCaller))...)

	public, err := url.Parse(c.PublicURL)
	if err != nil || public.Host == "" {
		return // reported above
	}
	switch {
	case isLoopback(public.Hostname()):
		for _, name := range []string{"localhost", "127.0.0.1", "[::1]"} {
			c.Origins = append(c.Origins, strings.TrimSuffix(public.Scheme+"://"+name+":"+public.Port(), ":"))
		}
		c.Origins = append(c.Origins, "http://localhost:3000", "http://localhost:5173")
		if c.Addr != "" && !isLoopback(host) {
			r.warn("Postern listens beyond this machine but its links lead to " + c.PublicURL + ". Set POSTERN_PUBLIC_URL.")
		}
	case !c.Secure():
		r.warn("POSTERN_PUBLIC_URL is not https, so passwords and cookies cross the network in the clear.")
	}
	slices.Sort(c.Origins)
	c.Origins = slices.Compact(c.Origins)

	c.CookieDomain = strings.ToLower(strings.TrimPrefix(r.text("POSTERN_COOKIE_DOMAIN", ""), "."))
	if c.CookieDomain != "" && !strings.HasSuffix("."+public.Hostname(), "."+c.CookieDomain) {
		r.problem("POSTERN_COOKIE_DOMAIN", "browsers accept only %s (from POSTERN_PUBLIC_URL) or a domain above it", public.Hostname())
	}
	c.readPasskeys(r, public.Hostname())
	c.TrustedProxies = read(r, "POSTERN_TRUSTED_PROXIES", "", listOf(parseNetwork))
	c.ClientIPHeader = r.text("POSTERN_CLIENT_IP_HEADER", "X-Forwarded-For")
	if len(c.TrustedProxies) == 0 && !strings.EqualFold(c.ClientIPHeader, "X-Forwarded-For") {
		r.warn("POSTERN_CLIENT_IP_HEADER has no effect until POSTERN_TRUSTED_PROXIES names the proxy that sets it.")
	}
	c.RateLimits = r.flag("POSTERN_RATE_LIMITS", "on")
	if !c.RateLimits {
		r.warn("POSTERN_RATE_LIMITS is off: requests are not limited per IP address.")
	}
}

// Origin returns the origin of an http or https URL as browsers write it, or
// "" if u is no such URL.
func Origin(u *url.URL) string {
	defaultPort, web := map[string]string{"http": ":80", "https": ":443"}[u.Scheme]
	if !web || u.Hostname() == "" || u.User != nil {
		return ""
	}
	return u.Scheme + "://" + strings.TrimSuffix(strings.ToLower(u.Host), defaultPort)
}

func parseOrigin(text string) (string, error) {
	if strings.Contains(text, "*") {
		return "", errors.New("wildcards are not allowed, because requests carry credentials; list each origin")
	}
	u, err := url.Parse(text)
	if err != nil || Origin(u) == "" || strings.Trim(u.Path, "/") != "" || u.RawQuery != "" || u.Fragment != "" {
		return "", fmt.Errorf("%q is not an origin; give the scheme and host with no path, such as https://app.example.com", text)
	}
	return Origin(u), nil
}

// packagedOrigin is that of a web view or extension, which has a scheme of its own.
var packagedOrigin = regexp.MustCompile(`^(capacitor|ionic|tauri|app|(chrome|moz|safari-web)-extension)://[a-z0-9.-]+$`)

// parseCaller is parseOrigin that also takes a packaged app's. Origin does not
// know those, so they are never redirect targets.
func parseCaller(text string) (string, error) {
	if origin := strings.ToLower(strings.TrimSuffix(text, "/")); packagedOrigin.MatchString(origin) {
		return origin, nil
	}
	return parseOrigin(text)
}

func parseAddr(text string) (string, error) {
	_, port, err := net.SplitHostPort(text)
	if _, badPort := strconv.ParseUint(port, 10, 16); err != nil || badPort != nil {
		return "", fmt.Errorf("%q is not a host and port, such as 127.0.0.1:8787 or :8787", text)
	}
	return text, nil
}

func parseNetwork(text string) (netip.Prefix, error) {
	if ip, err := netip.ParseAddr(text); err == nil {
		return ip.Unmap().Prefix(ip.Unmap().BitLen())
	}
	network, err := netip.ParsePrefix(text)
	if err != nil {
		return network, fmt.Errorf("%q is not an address or a CIDR range, such as 10.0.0.0/8", text)
	}
	return network.Masked(), nil
}

func isLoopback(host string) bool {
	ip, err := netip.ParseAddr(host)
	return host == "localhost" || err == nil && ip.IsLoopback()
}
