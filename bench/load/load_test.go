package load

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

// get asks for path and wants 200 with body.
type get struct{ path, body string }

var errWrongReply = errors.New("wrong reply")

func (g get) Request(buf []byte) []byte {
	return fmt.Appendf(buf, "GET %s HTTP/1.1\r\nHost: test\r\n\r\n", g.path)
}

func (g get) Reply(status int, body []byte) error {
	if status != http.StatusOK || string(body) != g.body {
		return errWrongReply
	}
	return nil
}

var long = strings.Repeat("x", 20_000) // net/http sends this much in chunks

func serve(t *testing.T) (addr string, served *atomic.Int64) {
	served = new(atomic.Int64)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		served.Add(1)
		body := "short"
		switch r.URL.Path {
		case "/long":
			body = long
		case "/refused":
			w.WriteHeader(http.StatusUnauthorized)
		}
		if _, err := w.Write([]byte(body)); err != nil {
			t.Log(err)
		}
	}))
	t.Cleanup(server.Close)
	return server.Listener.Addr().String(), served
}

func TestCountsExactlyWhatTheServerAnswered(t *testing.T) {
	addr, served := serve(t)
	a, b, err := RunBeside(t.Context(), addr, 50*time.Millisecond,
		[]Script{get{"/", "short"}, get{"/", "short"}}, []Script{get{"/long", long}})
	if err != nil {
		t.Fatal(err)
	}
	if b.Count() == 0 || int64(a.Count()+b.Count()) != served.Load() {
		t.Errorf("counted %d and %d, served %d", a.Count(), b.Count(), served.Load())
	}
}

func TestNoDurationSendsOneRequestEach(t *testing.T) {
	addr, _ := serve(t)
	r, err := Run(t.Context(), addr, 0, []Script{get{"/", "short"}, get{"/long", long}})
	if err != nil || r.Count() != 2 {
		t.Errorf("got %d replies, %v; want 2", r.Count(), err)
	}
}

func TestOneWrongReplyEndsTheRun(t *testing.T) {
	addr, _ := serve(t)
	_, err := Run(t.Context(), addr, time.Hour, []Script{get{"/", "short"}, get{"/refused", "short"}})
	if !errors.Is(err, errWrongReply) {
		t.Errorf("got %v", err)
	}
}

func TestPercentileIsTheNearestRank(t *testing.T) {
	var r Result
	for i := range 200 {
		r.latencies = append(r.latencies, time.Duration(i+1))
	}
	for p, want := range map[float64]time.Duration{0: 1, 50: 100, 99: 198, 100: 200} {
		if got := r.Percentile(p); got != want {
			t.Errorf("p%v = %d, want %d", p, got, want)
		}
	}
}
