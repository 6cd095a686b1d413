package web

import (
	"errors"
	"net/http"

	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/ratelimit"
)

// handler answers a visit, most often by showing a page or redirecting.
type handler func(*visit) error

// route is a page, the target of a form, or both at one path.
type route struct {
	path   string
	guard  edge.Guard
	page   handler      // answers GET, and changes nothing
	submit handler      // answers POST
	limit  config.Limit // on POST, per client
	retry  handler      // shows why submit failed, with the input kept; page if nil
}

func (p *pages) expand(r route) (routes []edge.Route) {
	add := func(method string, h handler) {
		routes = append(routes, edge.Route{Pattern: method + " " + r.path, Guard: r.guard, Handle: edge.Raw(func(c *edge.Call) error {
			v, err := p.newVisit(c)
			if err != nil {
				return err
			}
			return h(v)
		})})
	}
	if r.page != nil {
		add(http.MethodGet, r.page)
	}
	if r.submit != nil {
		add(http.MethodPost, r.post)
	}
	return routes
}

// post applies the limit here rather than at the edge, so that being limited
// is shown on the form like any other refusal.
func (r route) post(v *visit) (err error) {
	if r.limit.Count > 0 {
		err = v.Limit(r.limit, ratelimit.Network(v.IP()))
	}
	if err == nil {
		err = r.submit(v)
	}
	retry := r.retry
	if retry == nil {
		retry = r.page
	}
	if err == nil || retry == nil {
		return err
	}
	v.refusal = err
	// Once the page is drawn, the edge only logs the error.
	return errors.Join(retry(v), err)
}
