package edge

import (
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/rs/cors"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/ratelimit"
)

// Edge serves the APIs that are mounted on it.
type Edge struct {
	// Observe, if set before serving, is told of every request once it is answered.
	Observe func(route string, status int, took time.Duration)

	cfg     *config.Config
	auth    *auth.Service
	limiter ratelimit.Limiter
	now     func() time.Time
	log     *slog.Logger
	cors    *cors.Cors
	mux     *http.ServeMux
	apis    []*API

	proxyNoticed sync.Once
}

// New returns an Edge with nothing mounted.
func New(cfg *config.Config, service *auth.Service, limiter ratelimit.Limiter, now func() time.Time, log *slog.Logger) *Edge {
	return &Edge{cfg: cfg, auth: service, limiter: limiter, now: now, log: log, cors: newCORS(cfg), mux: http.NewServeMux()}
}

// Mount serves an API. One whose prefix is "/" answers for all that no other does.
func (e *Edge) Mount(api *API) {
	e.apis = append(e.apis, api)
	for _, route := range api.Routes {
		route.Pattern = api.pattern(route)
		e.mux.Handle(route.Pattern, e.Handler(api, route))
	}
	if api.Prefix == "" {
		return
	}
	for _, pattern := range slices.Compact([]string{api.Prefix, strings.TrimSuffix(api.Prefix, "/") + "/"}) {
		e.mux.Handle(pattern, e.fallback(api, pattern))
	}
}

// pattern returns a route's pattern with the prefix in it. With no method it takes all.
func (api *API) pattern(route Route) string {
	method, path, ok := strings.Cut(route.Pattern, " ")
	if !ok {
		method, path = "", method
	}
	return strings.TrimSpace(method + " " + strings.TrimSuffix(api.Prefix, "/") + path)
}

func (e *Edge) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if untidy(r.URL.Path) {
		if api := e.meantFor(r.URL.Path); api != nil {
			e.fallback(api, api.Prefix+"/").ServeHTTP(w, r)
			return
		}
	}
	e.mux.ServeHTTP(w, r)
}

// Handler serves one route as Mount would, whatever the request's path.
func (e *Edge) Handler(api *API, route Route) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		began := time.Now()
		c := newCall(e, w, r)
		err := e.serve(c, api, &route)
		if err != nil && c.sent == 0 {
			api.Fail.write(c, err)
		}
		e.record(c, route.Pattern, err, time.Since(began))
	})
}

func (e *Edge) serve(c *Call, api *API, route *Route) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("panic: %v\n%s", r, debug.Stack())
		}
	}()
	defer c.release()
	if route.ForApp {
		return route.run(c) // a proxy would take the 204 of a preflight for consent
	}
	if e.answerCORS(c) {
		return nil
	}
	if api.Before != nil {
		api.Before(c)
	}
	if route.Spends && c.Request.Method == http.MethodHead {
		c.Header().Set("Allow", http.MethodGet)
		return ErrWrongMethod
	}
	if err := c.screen(route); err != nil {
		return err
	}
	if err := c.bound(route.MaxBody); err != nil {
		return err
	}
	return route.run(c)
}

func (route *Route) run(c *Call) error {
	if err := route.Guard.pass(c); err != nil {
		return err
	}
	return route.Handle.serve(c)
}

// record logs a request by its route's pattern, never its URL, which may hold a token.
func (e *Edge) record(c *Call, route string, err error, took time.Duration) {
	status := max(c.sent, http.StatusOK)
	if e.Observe != nil {
		e.Observe(route, status, took)
	}
	ctx, level := c.Request.Context(), slog.LevelInfo
	switch {
	case status >= http.StatusInternalServerError && ctx.Err() == nil:
		level = slog.LevelError
	case status < http.StatusBadRequest && (!Mutating(c.Request.Method) || strings.HasSuffix(route, "/refresh")):
		level = slog.LevelDebug // routine, and far too many
	}
	if !e.log.Enabled(ctx, level) {
		return
	}
	attrs := []slog.Attr{
		slog.String("id", c.id), slog.String("route", route), slog.Int("status", status),
		slog.Duration("took", took.Round(time.Microsecond)), slog.String("ip", c.IP().String()),
	}
	if f, ok := errors.AsType[*fault.Error](err); ok {
		attrs, err = append(attrs, slog.String("code", f.Code)), f.Cause
	}
	if err != nil {
		attrs = append(attrs, slog.String("error", err.Error()))
	}
	e.log.LogAttrs(ctx, level, "request", attrs...)
}
