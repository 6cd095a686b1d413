package regcode

import (
	"errors"
	"testing"

	"github.com/postern-auth/postern/internal/edge"
)

func TestABugIsShownOnlyAsAnInternalError(t *testing.T) {
	status, body := render(nil, edge.Explain(errors.New("something private")))
	if status != 500 || body.Message != "Internal server error" {
		t.Errorf("got %d %+v", status, body)
	}
}
