package stripetest

import (
	"cmp"
	"encoding/json"
	"net/http"
	"slices"
	"strconv"
	"strings"
)

func (s *Server) handler() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /v1/customers", s.listCustomers)
	mux.HandleFunc("GET /v1/customers/search", s.searchCustomers)
	mux.HandleFunc("GET /v1/subscriptions", s.listSubscriptions)
	mux.HandleFunc("GET /v1/{collection}/{id}", s.retrieve)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.mu.Lock()
		s.requests = append(s.requests, r.URL.RequestURI())
		intercept := s.intercept
		s.mu.Unlock()
		tooDeep := func(path string) bool { return strings.Count(path, ".") > 3 }
		switch {
		case intercept != nil && intercept(w, r):
		case r.Header.Get("Authorization") != "Bearer "+Key:
			Refuse(w, http.StatusUnauthorized, "", "Invalid API Key provided: "+r.Header.Get("Authorization"))
		case slices.ContainsFunc(r.URL.Query()["expand[]"], tooDeep):
			Refuse(w, http.StatusBadRequest, "", "You cannot expand more than 4 levels of a property.")
		default:
			s.mu.Lock()
			defer s.mu.Unlock()
			mux.ServeHTTP(w, r)
		}
	})
}

// Refuse writes one of Stripe's error replies.
func Refuse(w http.ResponseWriter, status int, code, message string) {
	kind := "invalid_request_error"
	if status >= http.StatusInternalServerError {
		kind = "api_error"
	}
	reply(w, status, object{"error": object{"type": kind, "code": orNull(code), "message": message}})
}

func reply(w http.ResponseWriter, status int, body object) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // the client may have given up
}

func (s *Server) listCustomers(w http.ResponseWriter, r *http.Request) {
	var found []object
	for _, c := range s.customers {
		if c.Email == r.FormValue("email") {
			found = append(found, c.render())
		}
	}
	reply(w, http.StatusOK, page(r, "list", "starting_after", found))
}

func (s *Server) searchCustomers(w http.ResponseWriter, r *http.Request) {
	quoted, ok := strings.CutPrefix(r.FormValue("query"), "email:")
	email, err := strconv.Unquote(quoted)
	if !ok || err != nil {
		Refuse(w, http.StatusBadRequest, "", "We were unable to parse your search query.")
		return
	}
	var found []object
	for _, c := range s.customers {
		if !c.Unindexed && strings.Contains(strings.ToLower(c.Email), strings.ToLower(email)) {
			found = append(found, c.render())
		}
	}
	result := page(r, "search_result", "page", found)
	if data, _ := result["data"].([]object); result["has_more"] == true {
		result["next_page"] = data[len(data)-1]["id"]
	}
	reply(w, http.StatusOK, result)
}

func (s *Server) listSubscriptions(w http.ResponseWriter, r *http.Request) {
	var found []object
	for _, sub := range s.subscriptions {
		if sub.Customer == r.FormValue("customer") && (sub.Status != "canceled" || r.FormValue("status") == "all") {
			found = append(found, sub.render(s.old, nil))
		}
	}
	reply(w, http.StatusOK, page(r, "list", "starting_after", found))
}

func (s *Server) retrieve(w http.ResponseWriter, r *http.Request) {
	objects := map[string]object{}
	for _, c := range s.customers {
		objects["customers/"+c.ID] = c.render()
	}
	for _, sub := range slices.Backward(s.subscriptions) {
		objects["subscriptions/"+sub.ID] = sub.render(s.old, r.URL.Query()["expand[]"])
		objects["products/"+sub.Price.Product] = sub.Price.renderProduct()
		for _, d := range sub.Discounts {
			objects["coupons/"+d.Coupon] = d.renderCoupon()
		}
	}
	if found, ok := objects[r.PathValue("collection")+"/"+r.PathValue("id")]; ok {
		reply(w, http.StatusOK, found)
		return
	}
	Refuse(w, http.StatusNotFound, "resource_missing", "No such object: '"+r.PathValue("id")+"'")
}

// page cuts out what follows the object named by the cursor parameter.
func page(r *http.Request, kind, cursor string, found []object) object {
	found = found[slices.IndexFunc(found, func(o object) bool { return o["id"] == r.FormValue(cursor) })+1:]
	limit, _ := strconv.Atoi(r.FormValue("limit")) // absent means the default
	limit = min(cmp.Or(limit, 10), 100, len(found))
	return object{"object": kind, "data": append([]object{}, found[:limit]...), "has_more": limit < len(found)}
}
