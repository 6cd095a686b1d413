package ratelimit

import (
	"net/netip"
	"strconv"
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/store"
)

func TestIPv6IsCountedPerSubnet(t *testing.T) {
	for ip, want := range map[string]string{
		"192.0.2.7":            "192.0.2.7",
		"::ffff:192.0.2.7":     "192.0.2.7",
		"2001:db8:1:2:3:4:5:6": "2001:db8:1:2::/64",
	} {
		if got := Network(netip.MustParseAddr(ip)); got != want {
			t.Errorf("Network(%s) = %s, want %s", ip, got, want)
		}
	}
}

func TestAFloodOfAddressesIsBoundedAndFreesNobody(t *testing.T) {
	now := time.Now()
	l := &local{now: func() time.Time { return now }, windows: map[key]store.Counter{}}
	count := func(subject string) int {
		c, err := l.Count(t.Context(), "login", subject, time.Minute)
		if err != nil {
			t.Fatal(err)
		}
		return c.Count
	}
	count("guesser")
	count("guesser")
	for i := range maxWindows + 10_000 {
		count(strconv.Itoa(i))
	}
	if n := count("guesser"); len(l.windows) > maxWindows || n != 3 {
		t.Errorf("%d windows, and the guesser is at %d", len(l.windows), n)
	}
	now = now.Add(time.Minute)
	if n := count("guesser"); n != 1 {
		t.Errorf("in the next window the guesser is at %d", n)
	}
}
