package fault

import (
	"context"
	"errors"
	"fmt"
	"testing"
)

func TestRunningOutOfTimeIsNotAnInternalError(t *testing.T) {
	for err, want := range map[error]Kind{
		fmt.Errorf("waiting: %w", context.DeadlineExceeded): Unavailable,
		context.Canceled:                       Unavailable,
		ErrRateLimit.Because(context.Canceled): Limited,
		errors.New("a bug"):                    Internal,
	} {
		if got := Of(err).Kind; got != want {
			t.Errorf("%v: got kind %d, want %d", err, got, want)
		}
	}
}
