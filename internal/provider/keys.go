package provider

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"

	"github.com/go-jose/go-jose/v4"
	"github.com/golang-jwt/jwt/v5"
)

// maxKeys bounds the work that one token without a key ID can cause.
const maxKeys = 32

// keySet is a provider's public signing keys.
type keySet []jose.JSONWebKey

func (o *openID) fetchKeys(ctx context.Context) (*keySet, http.Header, error) {
	e, err := o.discovery.get(ctx, nil)
	if err != nil {
		return nil, nil, err
	}
	var document struct{ Keys []json.RawMessage }
	header, err := o.getJSON(ctx, e.Keys, "", &document)
	if err != nil {
		return nil, nil, err
	}
	var keys keySet
	for _, raw := range document.Keys {
		// A key of a kind that we cannot use must not spoil the others.
		var key jose.JSONWebKey
		if key.UnmarshalJSON(raw) == nil && key.IsPublic() && key.Use != "enc" && len(keys) < maxKeys {
			keys = append(keys, key)
		}
	}
	if len(keys) == 0 {
		return nil, nil, errors.New("the provider publishes no usable signing key")
	}
	return &keys, header, nil
}

// candidates is a jwt.Keyfunc.
func (s keySet) candidates(token *jwt.Token) (any, error) {
	id, _ := token.Header["kid"].(string)
	var found jwt.VerificationKeySet
	for _, key := range s {
		if (id == "" || id == key.KeyID) && (key.Algorithm == "" || key.Algorithm == token.Method.Alg()) {
			found.Keys = append(found.Keys, key.Key)
		}
	}
	if len(found.Keys) == 0 {
		return nil, errors.New("no published key matches")
	}
	return found, nil
}
