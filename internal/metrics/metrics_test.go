package metrics_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/postern-auth/postern/internal/metrics"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
)

func TestRequestsAreCountedByRouteNotByURL(t *testing.T) {
	s := Start(t, SQLite)
	m := metrics.New(s.DB, "1.2.3")
	s.Edge.Observe = m.Observe
	for _, path := range []string{"/api/auth/me", "/api/auth/me?token=hunter2", "/api/auth/hunter2"} {
		s.Edge.ServeHTTP(httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, path, nil))
	}
	scrape := httptest.NewRecorder()
	m.ServeHTTP(scrape, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	for _, line := range []string{
		`postern_http_requests_total{route="GET /api/auth/me",status="401"} 2`,
		`postern_http_requests_total{route="/api/auth/",status="404"} 1`,
		`postern_http_request_duration_seconds_count{route="GET /api/auth/me"} 2`,
		`postern_build_info{database="SQLite",version="1.2.3"} 1`,
		`postern_jobs{state="failed"} 0`,
		`postern_database_up 1`,
	} {
		if !strings.Contains(scrape.Body.String(), line+"\n") {
			t.Errorf("no line %s", line)
		}
	}
	if strings.Contains(scrape.Body.String()+s.Logs(), "hunter2") {
		t.Error("a URL reached the metrics or the log")
	}
}
