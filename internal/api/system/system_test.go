package system_test

import (
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	. "github.com/postern-auth/postern/internal/testkit/apptest"
)

func TestReadyNeedsTheDatabaseAndHealthDoesNot(t *testing.T) {
	s := Start(t, SQLite)
	c := s.Client("")
	c.Get("/ready").Want(200, "status", "ok")
	Check(t, s.DB.Close())
	c.Get("/health").Want(200, "status", "ok")
	c.Get("/ready").Want(503, "code", "DATABASE_UNAVAILABLE")
}

func TestOpenAPIIsValidAndDescribesWhatIsMounted(t *testing.T) {
	for api, mounted := range map[string]bool{"otp": false, "all": true} {
		doc, err := openapi3.NewLoader().LoadFromData([]byte(Start(t, SQLite, "POSTERN_API="+api).Client("").Get("/openapi.json").Want(200, "openapi", "3.1.0").Body))
		Check(t, err)
		Check(t, doc.Validate(t.Context()))
		if doc.Paths.Value("/api/auth/login") == nil || (doc.Paths.Value("/api/mobile/auth/login") != nil) != mounted {
			t.Errorf("with %s the paths are %v", api, doc.Paths.InMatchingOrder())
		}
	}
}
