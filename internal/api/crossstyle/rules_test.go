package crossstyle

import (
	"fmt"
	"slices"
	"strconv"
	"testing"
	"time"

	. "github.com/postern-auth/postern/internal/testkit/apptest"
)

// rule is one of the core's safety rules. It is given an address whose account is verified.
type rule struct {
	name string
	only []*style // nil for all
	run  func(a app, email string)
}

var rules = []rule{
	{"logout ends that device's session alone", nil, logoutIsForOneDevice},
	{"tokens last as long as documented", nil, tokensExpire},
	{"suspension and deletion bite at once", nil, statusBitesAtOnce},
	{"a token works only as its own kind, unaltered", nil, tokensAreWhatTheyAre},
	{"a second factor is asked for, after a reset too", nil, secondFactorStands},

	{"tabs that refresh at once all succeed", []*style{otp, bearer, cookie, mobile}, tabsRefreshAtOnce},
	{"refreshing prolongs only a sliding session", []*style{otp, bearer, cookie, mobile}, sessionsEnd},
	{"a late replay ends the session", []*style{bearer, cookie, mobile}, replayEndsTheSession},
	{"a replay from two rotations ago ends the session", []*style{bearer, cookie, mobile}, olderReplayEndsTheSession},
	{"a lost reply can be asked for again", []*style{bearer, mobile}, lostReplyIsRepeated},

	{"a reset ends every session and pending link", nil, resetEndsEverything},
	{"only the newest reset works, and a refused password spends nothing", nil, newestResetWins},
	{"one reset sent many times at once works once", nil, resetWorksOnce},
	{"a mail scanner spends nothing", nil, scannersSpendNothing},
	{"changing the address kills a pending reset", nil, emailChangeKillsReset},
	{"replies do not tell who has an account", nil, strangersLearnNothing},

	{"an address is one account however it is typed", nil, addressesAreTidied},
	{"every byte of a password counts", nil, passwordsAreWhole},
	{"a name stays text or is refused", nil, namesStayText},
	{"bad requests are refused in the style's shape", nil, badRequestsAreRefused},
}

func TestSafetyRules(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, engine Engine) {
		s := start(t, engine)
		for i, r := range rules {
			for _, st := range styles {
				if r.only != nil && !slices.Contains(r.only, st) {
					continue
				}
				t.Run(r.name+"/"+st.name, func(t *testing.T) {
					a := app{st, s.For(t), t}
					r.run(a, a.s.AddUser(fmt.Sprintf("%s%d@example.com", st.name, i)).Email)
				})
			}
		}
	})
}

func TestAForeignSiteCannotUseUpAVisitorsLimit(t *testing.T) {
	t.Parallel()
	const foreign, remaining = "https://elsewhere.example", "X-RateLimit-Remaining"
	Each(t, func(t *testing.T, engine Engine) {
		s := start(t, engine, "POSTERN_RATE_LIMITS=on", "APP_ORIGIN=https://app.example")
		wantLeft := func(r *Reply, used int) {
			t.Helper()
			limit, err := strconv.Atoi(r.Header.Get("X-RateLimit-Limit"))
			if err != nil || r.Header.Get(remaining) != strconv.Itoa(limit-used) {
				t.Errorf("%s with %v\nwant %d used", r, r.Header, used)
			}
		}
		for _, st := range styles {
			c := s.Client(st.prefix)
			for used := range 2 {
				wantLeft(c.Post("/login", nil, "Origin", foreign).Want(403), used)
				wantLeft(c.Post("/login", nil).Want(400), used+1)
			}
		}
		get := func(use string, headers ...string) *Reply {
			return s.Client(otp.prefix).Get("/csrf-token", append(headers, "Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", use)...)
		}
		wantLeft(get("image").Want(403), 0)
		wantLeft(get("iframe").Want(403), 0)
		wantLeft(get("empty", "Origin", foreign).Want(403), 0)
		wantLeft(get("empty", "Origin", "https://app.example").Want(200), 1)
		wantLeft(get("document").Want(200), 2)
		s.Advance(time.Hour)
		wantLeft(get("image").Want(403), 0)
	})
}
