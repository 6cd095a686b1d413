// Package metrics reports to Prometheus.
package metrics

import (
	"context"
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/postern-auth/postern/internal/store"
)

// Metrics counts one node's work. It serves /metrics.
type Metrics struct {
	http.Handler
	requests *prometheus.CounterVec
	seconds  *prometheus.HistogramVec
}

// New returns the metrics of a node that uses db.
func New(db *store.DB, version string) *Metrics {
	m := &Metrics{
		requests: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: "postern_http_requests_total", Help: "Requests answered, by route and status.",
		}, []string{"route", "status"}),
		seconds: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Name: "postern_http_request_duration_seconds", Help: "Time taken to answer, by route.",
			Buckets: []float64{.0001, .0005, .001, .005, .025, .1, .25, 1, 5},
		}, []string{"route"}),
	}
	build := prometheus.NewGauge(prometheus.GaugeOpts{
		Name: "postern_build_info", Help: "The running version and its database.",
		ConstLabels: prometheus.Labels{"version": version, "database": db.Engine()},
	})
	build.Set(1)
	registry := prometheus.NewRegistry()
	registry.MustRegister(m.requests, m.seconds, build, database(db),
		collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	m.Handler = mux
	return m
}

// Observe counts a request. A route is a pattern, so there are few of them whatever clients send.
func (m *Metrics) Observe(route string, status int, took time.Duration) {
	m.requests.WithLabelValues(route, strconv.Itoa(status)).Inc()
	m.seconds.WithLabelValues(route).Observe(took.Seconds())
}

// database reads its figures at each scrape.
func database(db *store.DB) prometheus.CollectorFunc {
	up := prometheus.NewDesc("postern_database_up", "Whether the database answered this scrape.", nil, nil)
	jobs := prometheus.NewDesc("postern_jobs", "Jobs in the database, which all nodes share.", []string{"state"}, nil)
	return func(out chan<- prometheus.Metric) {
		ctx, cancel := context.WithTimeout(context.Background(), 2*time.Second)
		defer cancel()
		pending, failed, err := db.Read(ctx).JobCounts()
		answered := 0.0
		if err == nil {
			answered = 1
			out <- prometheus.MustNewConstMetric(jobs, prometheus.GaugeValue, float64(pending), "pending")
			out <- prometheus.MustNewConstMetric(jobs, prometheus.GaugeValue, float64(failed), "failed")
		}
		out <- prometheus.MustNewConstMetric(up, prometheus.GaugeValue, answered)
	}
}
