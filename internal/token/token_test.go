package token

import (
	"bytes"
	"encoding/base64"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

var (
	keys  = NewKeyring("0123456789abcdef0123456789abcdef")
	other = NewKeyring("another secret of the right size")
	now   = time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC)
	ref   = Ref{SessionID: "019b7cae-5f88-7000-8000-000000000001", Generation: 7, Expires: now.Add(time.Hour)}
)

func sign(t testing.TB, s *Signer) string {
	text, err := s.Sign(Claims{Subject: "u", SessionID: ref.SessionID, Generation: ref.Generation, ExpiresAt: ref.Expires.Unix()})
	if err != nil {
		t.Fatal(err)
	}
	return text
}

// Stored hashes and issued tokens depend on these derivations. The expected
// values were computed with Python's hmac module.
func TestDerivedValuesNeverChange(t *testing.T) {
	for name, pair := range map[string][2]string{
		"fingerprint": {keys.Fingerprint(), "3698fe9184f9da9cd60d034caa48fbc9"},
		"JWT secret":  {keys.JWTSecret(), "773805855cda9a209f86d54dab07dc38c99947cac4583878177395f919cc0379"},
		"hash":        {keys.Hash("code", "verify", "a@example.com", "012345"), "f8ca378d84a6a67cfafb7363e0a303df6f5699214543f38e596b066922b75527"},
		"opaque":      {keys.Opaque("refresh", ref), "Q6e_P_VW636lThgWSI7ih0m0DXO-FLjvnI9YCoGC4nHaCA3UZL1Qys880yYppwQJi0_bXhFbDci8HhcRwhXdZTJSN9g6KrKL"},
	} {
		if pair[0] != pair[1] {
			t.Errorf("%s = %s, want %s", name, pair[0], pair[1])
		}
	}
}

func TestOpaqueTokenWorksOnlyAsItsKindAndUntilItsExpiry(t *testing.T) {
	text := keys.Opaque("access", ref)
	if got, err := keys.OpenOpaque("access", text, now); err != nil || got != ref {
		t.Errorf("got %v, %v", got, err)
	}
	if got, err := keys.OpenOpaque("access", text, ref.Expires); !errors.Is(err, ErrExpired) || got != ref {
		t.Errorf("at expiry: %v, %v", got, err)
	}
	if _, err := keys.OpenOpaque("refresh", text, now); !errors.Is(err, ErrInvalid) {
		t.Errorf("as another kind: %v", err)
	}
	if _, err := other.OpenOpaque("access", text, now); !errors.Is(err, ErrInvalid) {
		t.Errorf("under another secret: %v", err)
	}
	for i := range text {
		changed := []byte(text)
		changed[i] ^= 1
		if _, err := keys.OpenOpaque("access", string(changed), now); !errors.Is(err, ErrInvalid) {
			t.Errorf("with character %d changed: %v", i, err)
		}
	}
}

func TestOpaqueTokensAreRepeatableAndShowNothing(t *testing.T) {
	text, next := keys.Opaque("access", ref), ref
	if again := keys.Opaque("access", ref); again != text || !IsOpaque(text) {
		t.Errorf("one ref gave %s and %s", text, again)
	}
	next.Generation++
	for _, sibling := range []string{keys.Opaque("refresh", ref), keys.Opaque("access", next)} {
		for i := range len(text) - 8 {
			if strings.Contains(sibling, text[i:i+8]) {
				t.Fatalf("%s and %s have a part in common", text, sibling)
			}
		}
	}
}

func TestJWTWorksOnlyUnderOurKeyAlgorithmAndAudience(t *testing.T) {
	const secret = "a secret that the app also knows"
	signer := NewSigner("access", secret)
	good := sign(t, signer)
	if claims, err := signer.Verify(good, now); err != nil || claims.Ref() != ref {
		t.Fatalf("got %+v, %v", claims, err)
	}
	if claims, err := signer.Verify(good, ref.Expires); !errors.Is(err, ErrExpired) || claims.Ref() != ref {
		t.Errorf("at expiry: %+v, %v", claims, err)
	}
	hs512, err := jwt.NewWithClaims(jwt.SigningMethodHS512, jwt.MapClaims{"aud": "access", "exp": ref.Expires.Unix()}).SignedString([]byte(secret))
	if err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{
		"another key":       sign(t, keys.Signer("access")),
		"another audience":  sign(t, NewSigner("refresh", secret)),
		"another algorithm": hs512,
		"no algorithm":      base64.RawURLEncoding.EncodeToString([]byte(`{"alg":"none"}`)) + "." + strings.Split(good, ".")[1] + ".",
		"a line break":      good + "\n",
	} {
		if _, err := signer.Verify(text, now); !errors.Is(err, ErrInvalid) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestSealedValuesAreHiddenAndBoundToTheirPurpose(t *testing.T) {
	plain := []byte("the code is 012345")
	sealed := keys.Seal("job", plain)
	if bytes.Contains(sealed, []byte("012345")) || bytes.Equal(sealed, keys.Seal("job", plain)) {
		t.Error("the sealed value gives something away")
	}
	if got, err := keys.Open("job", sealed); err != nil || !bytes.Equal(got, plain) {
		t.Errorf("got %q, %v", got, err)
	}
	if _, err := keys.Open("totp", sealed); !errors.Is(err, ErrInvalid) {
		t.Errorf("for another purpose: %v", err)
	}
	if _, err := other.Open("job", sealed); !errors.Is(err, ErrInvalid) {
		t.Errorf("under another secret: %v", err)
	}
}

func TestTicketExpires(t *testing.T) {
	text, err := SealTicket(keys, "mfa", "state", ref.Expires)
	if err != nil {
		t.Fatal(err)
	}
	if got, err := OpenTicket[string](keys, "mfa", text, now); err != nil || *got != "state" {
		t.Errorf("got %v, %v", got, err)
	}
	if _, err := OpenTicket[string](keys, "mfa", text, ref.Expires); !errors.Is(err, ErrExpired) {
		t.Errorf("at expiry: %v", err)
	}
}

func TestCodesUseTheWholeAlphabetInFirstPlaceToo(t *testing.T) {
	first := map[byte]bool{}
	for range 1000 {
		code := Code(Digits, 6)
		if len(code) != 6 || strings.Trim(code, Digits) != "" {
			t.Fatalf("got %q", code)
		}
		first[code[0]] = true
	}
	if len(first) != len(Digits) {
		t.Errorf("first digits seen: %v", first)
	}
}

// Whatever the input, only the very text that was issued is accepted.
func FuzzTokens(f *testing.F) {
	signer := keys.Signer("access")
	opaque, signed := keys.Opaque("access", ref), sign(f, signer)
	for _, seed := range []string{opaque, signed, opaque + "\n", opaque[1:], signed + "=", "..", "", "e30.bnVsbA."} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := keys.OpenOpaque("access", text, now); (err == nil) != (text == opaque) {
			t.Errorf("opaque %q: %v", text, err)
		}
		if _, err := signer.Verify(text, now); (err == nil) != (text == signed) {
			t.Errorf("JWT %q: %v", text, err)
		}
		if _, err := OpenTicket[string](keys, "mfa", text, now); err == nil {
			t.Errorf("%q passed as a ticket", text)
		}
	})
}
