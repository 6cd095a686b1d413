package edge

import (
	"net/http"
	"regexp"
	"strconv"
	"strings"
)

// object is a JSON object of the OpenAPI description.
type object = map[string]any

var pathParameter = regexp.MustCompile(`\{(\w+)\}`)

// OpenAPI describes the mounted routes in OpenAPI 3.1. It is made from the
// route tables and the handlers' own types, so it cannot fall behind them.
func (e *Edge) OpenAPI(version string) map[string]any {
	paths := map[string]object{}
	for _, api := range e.apis {
		for _, route := range api.Routes {
			if route.Doc == "" {
				continue
			}
			method, path, ok := strings.Cut(api.pattern(route), " ")
			if !ok {
				method, path = http.MethodGet, method
			}
			if paths[path] == nil {
				paths[path] = object{}
			}
			paths[path][strings.ToLower(method)] = operation(api, route, method, path)
		}
	}
	return object{
		"openapi": "3.1.0",
		"info":    object{"title": e.cfg.Brand.Name + " authentication API", "version": version},
		"servers": []object{{"url": e.cfg.PublicURL}},
		"paths":   paths,
		"components": object{"securitySchemes": object{
			"bearer": object{"type": "http", "scheme": "bearer"},
			"cookie": object{"type": "apiKey", "in": "cookie", "name": AccessCookie},
		}},
	}
}

func operation(api *API, route Route, method, path string) object {
	h := route.Handle
	failure := object{"description": "An error."}
	if api.Fail.shape != nil {
		failure["content"] = object{api.Fail.contentType: object{"schema": schema(api.Fail.shape)}}
	}
	responses := object{"4XX": failure, "5XX": failure}
	for _, status := range h.statuses {
		response := object{"description": http.StatusText(status)}
		if h.reply != nil && status < http.StatusMultipleChoices {
			response["content"] = object{"application/json": object{"schema": schema(h.reply)}}
		}
		responses[strconv.Itoa(status)] = response
	}
	op := object{"operationId": operationID(method, path), "tags": []string{api.Name}, "summary": route.Doc, "responses": responses}
	if h.request != nil {
		body := schema(h.request)
		op["requestBody"] = object{"required": body["required"] != nil, "content": object{"application/json": object{"schema": body}}}
	}
	if route.Guard.Session {
		op["security"] = []object{{"bearer": []string{}}, {"cookie": []string{}}}
	}
	if limit := route.Limit; limit.Count > 0 {
		op["description"] = "Limited to " + strconv.Itoa(limit.Count) + " requests in " + limit.Window.String() + " from one address."
	}
	var parameters []object
	for _, match := range pathParameter.FindAllStringSubmatch(path, -1) {
		parameters = append(parameters, object{"name": match[1], "in": "path", "required": true, "schema": object{"type": "string"}})
	}
	for _, name := range route.Query {
		parameters = append(parameters, object{"name": name, "in": "query", "schema": object{"type": "string"}})
	}
	if parameters != nil {
		op["parameters"] = parameters
	}
	return op
}

// operationID turns POST /api/auth/verify-email into postAuthVerifyEmail.
func operationID(method, path string) string {
	id := strings.ToLower(method)
	for word := range strings.FieldsFuncSeq(strings.TrimPrefix(path, "/api/"), func(r rune) bool { return strings.ContainsRune("/-.{}_~", r) }) {
		id += strings.ToUpper(word[:1]) + word[1:]
	}
	return id
}
