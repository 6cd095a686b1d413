package e2e

import (
	"bytes"
	"os"
	"testing"
)

// One careless use of Stripe's library links in a megabyte of its types, which
// every Postern would carry with or without a Stripe key.
func TestTheBinaryLeavesOutStripesObjectTypes(t *testing.T) {
	program, err := os.ReadFile(binary(t))
	if err != nil {
		t.Fatal(err)
	}
	if !bytes.Contains(program, []byte("Stripe-Version")) {
		t.Fatal("the library is not linked at all, so this test shows nothing")
	}
	if bytes.Contains(program, []byte("stripe.PaymentIntent")) {
		t.Error("Stripe's object types are linked; see internal/billing/stripe/client.go")
	}
}
