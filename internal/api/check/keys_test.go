package check_test

import (
	"encoding/json"
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/config"
	"github.com/postern-auth/postern/internal/store"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
)

const (
	jwks  = "/.well-known/jwks.json"
	es256 = "POSTERN_JWT_ALG=ES256"
)

func published(t *testing.T, s *Server) (ids []string) {
	t.Helper()
	var set auth.PublicKeys
	Check(t, json.Unmarshal([]byte(s.Client("").Get(jwks).Want(http.StatusOK, "keys.0.d", Absent).Body), &set))
	for _, key := range set.Keys {
		ids = append(ids, key.ID)
	}
	return ids
}

func parse(t *testing.T, text string) *jwt.Token {
	t.Helper()
	token, _, err := jwt.NewParser().ParseUnverified(text, jwt.MapClaims{})
	Check(t, err)
	return token
}

func rotate(t *testing.T, s *Server) string {
	t.Helper()
	id, err := s.Auth.RotateKey(t.Context())
	Check(t, err)
	return id
}

func TestASharedSecretIsNeverPublished(t *testing.T) {
	t.Parallel()
	Start(t, SQLite).Client("").Get(jwks).Want(http.StatusOK, "", JSON{"keys": []any{}})
}

func TestRotationReachesEveryNodeAndSignsNobodyOut(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, engine Engine) {
		a := Start(t, engine, es256)
		b := a.Node()
		a.AddUser(ada)
		old := b.SignIn(config.OTP, ada).AccessToken
		first := published(t, b)

		if id := rotate(t, a); id != first[1] {
			t.Errorf("%s took over, but %v were published", id, first)
		}
		newest := rotate(t, a) // which b has never heard of
		for _, token := range []string{old, a.SignIn(config.OTP, ada).AccessToken} {
			a.Client("").Get(path, Bearer(token)...).Want(http.StatusOK)
			b.Client("").Get(path, Bearer(token)...).Want(http.StatusOK)
		}
		if got := published(t, a); len(got) != 4 || got[0] != newest {
			t.Errorf("published %v, want four with %s first", got, newest)
		}

		newest = rotate(t, a)
		a.Advance(time.Second)
		if got := parse(t, b.SignIn(config.OTP, ada).AccessToken).Header["kid"]; got != newest {
			t.Errorf("the other node signs with %v, want %s", got, newest)
		}
	})
}

func TestARetiredKeyOutlivesItsTokensAndThenGoes(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, engine Engine) {
		const life = 40 * 24 * time.Hour
		s := Start(t, engine, es256, "POSTERN_OTP_ACCESS_TTL=40d", "POSTERN_OTP_REFRESH_TTL=40d")
		s.AddUser(ada)
		old := published(t, s)[0]
		s.Advance(2 * life) // a key is retired by rotation, not by age
		token := s.SignIn(config.OTP, ada).AccessToken
		rotate(t, s)

		s.Advance(life - time.Second)
		s.Client("").Get(path, Bearer(token)...).Want(http.StatusOK)
		s.Advance(time.Hour)
		if got := published(t, s); len(got) != 2 || slices.Contains(got, old) {
			t.Errorf("published %v, want two without %s", got, old)
		}
	})
}

func TestNodesThatStartTogetherAgreeOnTheFirstKeys(t *testing.T) {
	t.Parallel()
	Each(t, func(t *testing.T, engine Engine) {
		a := Start(t, engine, es256)
		nodes, bodies := []*Server{a, a.Node()}, make([]string, 8)
		statuses := AtOnce(len(bodies), func(i int) *Reply {
			reply := nodes[i%2].Client("").Get(jwks)
			bodies[i] = reply.Body
			return reply
		})
		if statuses[http.StatusOK] != len(bodies) || len(slices.Compact(bodies)) != 1 {
			t.Errorf("got %v: %q", statuses, bodies)
		}
	})
}

func TestTheAlgorithmIsOursNotTheTokens(t *testing.T) {
	t.Parallel()
	pairs := Start(t, SQLite, es256)
	shared := pairs.Node("POSTERN_JWT_ALG=HS256")
	pairs.AddUser(ada)
	genuine := pairs.SignIn(config.OTP, ada).AccessToken
	shared.Client("").Get(path, Bearer(genuine)...).Want(http.StatusUnauthorized)

	for method, key := range map[jwt.SigningMethod]any{
		jwt.SigningMethodHS256: []byte(shared.Auth.SharedSecret()),
		jwt.SigningMethodNone:  jwt.UnsafeAllowNoneSignatureType,
	} {
		token := parse(t, genuine)
		token.Method, token.Header["alg"] = method, method.Alg()
		text, err := token.SignedString(key)
		Check(t, err)
		pairs.Client("").Get(path, Bearer(text)...).Want(http.StatusUnauthorized)
	}

	other := Start(t, SQLite, es256)
	other.AddUser(ada)
	pairs.Client("").Get(path, Bearer(other.SignIn(config.OTP, ada).AccessToken)...).Want(http.StatusUnauthorized)
}

func TestARetriedRefreshGetsTheSameSignedToken(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite, es256, "POSTERN_API=cookie")
	s.AddUser(ada)
	token := s.SignIn(config.Cookie, ada).AccessToken
	first, err := s.Auth.Refresh(t.Context(), s.Styles[config.Cookie].Policy, token)
	Check(t, err)
	again, err := s.Auth.Refresh(t.Context(), s.Styles[config.Cookie].Policy, token)
	Check(t, err)
	if first.AccessToken == token || again.AccessToken != first.AccessToken {
		t.Errorf("%s\nwas followed by\n%s\nand\n%s", token, first.AccessToken, again.AccessToken)
	}
}

func TestADamagedKeyIsOurFaultNotTheCallers(t *testing.T) {
	t.Parallel()
	s := Start(t, SQLite, es256)
	s.AddUser(ada)
	token := s.SignIn(config.OTP, ada).AccessToken
	Check(t, s.DB.Write(t.Context(), func(tx *store.Tx) error {
		return tx.AddSigningKey(&store.SigningKey{Number: 3, Sealed: []byte("noise"), CreatedAt: s.Now()})
	}))
	s.Advance(time.Second)
	s.Client("").Get(path, Bearer(token)...).Want(http.StatusInternalServerError)
}
