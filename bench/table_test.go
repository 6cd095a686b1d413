package main

import (
	"strings"
	"testing"
	"time"
)

func TestTableJudgesMediansAgainstTheSameRun(t *testing.T) {
	f := figures{}
	for _, rate := range []float64{90_000, 20_000, 30_000} {
		f.add(cell{meJWT, onSQLite}, rate, 25*time.Microsecond)
	}
	f.add(cell{meJWT, onSQLite + atScale}, 27_000, 0)
	f.add(cell{meJWT, bare}, 40_000, 0)
	f.add(cell{meJWT, pocketBase}, 7500, 0)
	f.add(cell{logins, onSQLite}, 70, 0)
	f.add(cell{idleMemory, onSQLite}, 31, 0)

	for _, want := range []string{
		"| `GET /me`, JWT | Postern, SQLite | 30,000/s | 20,000 to 90,000 | 25.0 µs | 0.75× bare net/http (≥ 0.6: met); 4.00× PocketBase (≥ 5: **missed**) |",
		"|  | Postern, SQLite, large | 27,000/s |  |  | 0.90× the small database (≥ 0.8: met) |",
		"| Login | Postern, SQLite | 70.0/s |  |  |  |",
		"| Memory, idle | Postern, SQLite | 31.0 MiB |  |  | (≤ 30 MiB: **missed**) |",
	} {
		if table := f.table(); !strings.Contains(table, want+"\n") {
			t.Errorf("no line\n%s\nin\n%s", want, table)
		}
	}
}

func TestRefreshMustRotate(t *testing.T) {
	const reply = `{"refreshToken":"second","user":{"email":"user1@example.com"}}`
	s := &rotation{route: "POST /refresh", tokens: []string{"first"}}
	if err := s.Reply(200, []byte(reply)); err != nil {
		t.Fatal(err)
	}
	if request := string(s.Request(nil)); !strings.HasSuffix(request, `{"refreshToken":"second"}`) {
		t.Errorf("the successor is not presented next: %s", request)
	}
	if s.Reply(200, []byte(reply)) == nil {
		t.Error("the same token twice was accepted")
	}
}

func TestA200WithoutAnAccountIsAFailure(t *testing.T) {
	if (wantsUser{}).Reply(200, []byte("null")) == nil {
		t.Error("accepted")
	}
}
