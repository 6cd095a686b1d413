package e2e

import (
	"database/sql"
	"net/http"
	"slices"
	"strings"
	"testing"

	_ "modernc.org/sqlite"
)

type tally struct{ signUps, logouts, resets, live, revoked, mails int }

func count(promises []*promise) (sum tally) {
	for _, p := range promises {
		sum.signUps++
		sum.live += len(p.live)
		sum.revoked += len(p.revoked)
		sum.mails += len(p.mail)
		if p.loggedOut {
			sum.logouts++
		}
		if p.reset {
			sum.resets++
		}
	}
	return sum
}

// audit ends the load and checks that the server has kept every promise.
func (l *load) audit() {
	l.t.Helper()
	l.awaitEveryKind()
	l.stop()
	eventually(l.t, "every promised mail", l.allMailArrived)
	for _, p := range l.promises {
		p.audit(l.t, l.client)
	}
	ids, mail := map[string]bool{}, l.inbox.All()
	for _, m := range mail {
		ids[m.Header.Get("Message-Id")] = true
	}
	l.t.Logf("%d writes acknowledged, %d unanswered; audited %+v; %d mails came twice",
		l.acknowledged.Load(), l.unanswered.Load(), count(l.promises), len(mail)-len(ids))
}

func (l *load) allMailArrived() bool {
	arrived := map[[2]string]bool{}
	for _, m := range l.inbox.All() {
		firstWord, _, _ := strings.Cut(m.Subject, " ")
		arrived[[2]string{m.To, firstWord}] = true
	}
	return !slices.ContainsFunc(l.promises, func(p *promise) bool {
		return slices.ContainsFunc(p.mail, func(m [2]string) bool { return !arrived[m] })
	})
}

func (p *promise) audit(t *testing.T, c client) {
	t.Helper()
	for _, s := range p.live {
		if r := c.refresh(s); r.status != http.StatusOK {
			t.Errorf("%s lost a session: %s", p.name, r)
		}
	}
	for _, s := range p.revoked {
		if me, refresh := c.me(s), c.refresh(s); me.status != http.StatusUnauthorized || refresh.status != http.StatusUnauthorized {
			t.Errorf("a revoked session of %s came back: /me %s, /refresh %s", p.name, me, refresh)
		}
	}
	if !slices.ContainsFunc(p.passwords, func(password string) bool {
		r := c.login(p.name, password)
		return r.status == http.StatusOK || !p.verified && r.ErrorCode == "EMAIL_NOT_VERIFIED"
	}) {
		t.Errorf("%s cannot sign in (verified %v, reset %v)", p.name, p.verified, p.reset)
	}
}

// checkIntegrity has SQLite examine every page and reference of a database file.
func checkIntegrity(t *testing.T, path string) {
	t.Helper()
	db, err := sql.Open("sqlite", "file:"+path+"?mode=rw")
	check(t, err)
	defer func() { check(t, db.Close()) }()
	var verdict string
	var orphans int
	check(t, db.QueryRow("PRAGMA integrity_check").Scan(&verdict))
	check(t, db.QueryRow("SELECT count(*) FROM pragma_foreign_key_check").Scan(&orphans))
	if verdict != "ok" || orphans != 0 {
		t.Errorf("%s: %s, with %d broken references", path, verdict, orphans)
	}
}
