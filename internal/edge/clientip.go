package edge

import (
	"net/netip"
	"slices"
	"strings"
)

// IP returns the client's address. It is not valid if the peer has none, as on a Unix socket.
func (c *Call) IP() netip.Addr {
	cfg := c.edge.cfg
	return clientIP(c.Request.RemoteAddr, c.Request.Header.Values(cfg.ClientIPHeader), cfg.TrustedProxies)
}

// noticeProxy warns, once, of what looks like a proxy that the settings do not
// name. Otherwise the first sign of it is that everyone gets 429.
func (c *Call) noticeProxy() {
	e, peer := c.edge, parseHop(c.Request.RemoteAddr)
	nearby := peer.IsLoopback() || peer.IsPrivate()
	if !nearby || c.Request.Header.Get(e.cfg.ClientIPHeader) == "" || within(e.cfg.TrustedProxies, peer) {
		return
	}
	e.proxyNoticed.Do(func() {
		e.log.Warn("a proxy is not in POSTERN_TRUSTED_PROXIES, so all its clients share one set of rate limits", "proxy", peer.String())
	})
}

func within(networks []netip.Prefix, ip netip.Addr) bool {
	return slices.ContainsFunc(networks, func(p netip.Prefix) bool { return p.Contains(ip) })
}

// clientIP starts at the socket's peer and, for as long as it stands on a
// trusted proxy, believes that proxy's entry: the rightmost not yet read.
// Whatever is further left may be the client's own invention.
func clientIP(peer string, forwarded []string, trusted []netip.Prefix) netip.Addr {
	ip := parseHop(peer)
	rest := strings.Join(forwarded, ",")
	for rest != "" && within(trusted, ip) {
		comma := strings.LastIndexByte(rest, ',')
		hop := parseHop(rest[comma+1:])
		if !hop.IsValid() {
			break
		}
		ip, rest = hop, rest[:max(comma, 0)]
	}
	return ip
}

// parseHop reads an address with or without a port.
func parseHop(text string) netip.Addr {
	text = strings.TrimSpace(text)
	if withPort, err := netip.ParseAddrPort(text); err == nil {
		return withPort.Addr().Unmap().WithZone("")
	}
	ip, _ := netip.ParseAddr(strings.Trim(text, "[]")) // the zero Addr says that it is none
	return ip.Unmap().WithZone("")
}
