package apptest

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"sync"

	"github.com/getkin/kin-openapi/openapi3"
)

// spec checks replies against a server's own OpenAPI description.
type spec struct {
	routes     *http.ServeMux
	operations map[string]func() (*openapi3.Operation, error) // by pattern
}

// newSpec parses each operation when it is first needed, since a test calls few.
func newSpec(description map[string]any) *spec {
	s := &spec{routes: http.NewServeMux(), operations: map[string]func() (*openapi3.Operation, error){}}
	for path, methods := range description["paths"].(map[string]map[string]any) {
		for method, described := range methods {
			pattern := strings.ToUpper(method) + " " + path
			s.routes.Handle(pattern, http.NotFoundHandler())
			s.operations[pattern] = sync.OnceValues(func() (*openapi3.Operation, error) {
				var operation openapi3.Operation
				text, err := json.Marshal(described)
				return &operation, errors.Join(err, json.Unmarshal(text, &operation))
			})
		}
	}
	return s
}

func (s *spec) check(request *http.Request, reply *Reply) error {
	_, pattern := s.routes.Handler(request)
	if s.operations[pattern] == nil || request.Method == http.MethodHead {
		return nil
	}
	operation, err := s.operations[pattern]()
	if err != nil {
		return err
	}
	response := operation.Responses.Status(reply.Status)
	if response == nil {
		return fmt.Errorf("the OpenAPI description has no status %d: %s", reply.Status, reply.Body)
	}
	if len(response.Value.Content) == 0 {
		return nil
	}
	media := response.Value.Content.Get(reply.Header.Get("Content-Type"))
	if media == nil {
		return fmt.Errorf("the OpenAPI description has no %q reply with status %d", reply.Header.Get("Content-Type"), reply.Status)
	}
	if err := media.Schema.Value.VisitJSON(reply.json); err != nil {
		return fmt.Errorf("the reply %s does not fit the OpenAPI description: %w", reply.Body, err)
	}
	return nil
}
