package e2e

import (
	"strings"
	"testing"
)

func TestMailTestReportsDeliveryAndItsFailure(t *testing.T) {
	t.Parallel()
	inbox, smtp := newInbox(t)
	n := newNode(t, smtp)
	if out := n.run("mail", "test", emailOf("ada")); !strings.Contains(out, "SMTP "+inbox.Addr+" accepted the mail") || len(inbox.All()) != 1 {
		t.Errorf("%d mails arrived after %q", len(inbox.All()), out)
	}
	inbox.Refuse(530, "Authentication required")
	if out, err := n.command("mail", "test", emailOf("ada")).CombinedOutput(); err == nil || !strings.Contains(string(out), "give a user and password") {
		t.Errorf("got %v after %q", err, out)
	}
}
