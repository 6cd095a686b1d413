package auth

import (
	"context"
	"fmt"
	"time"

	"github.com/postern-auth/postern/internal/fault"
	"github.com/postern-auth/postern/internal/provider"
	"github.com/postern-auth/postern/internal/store"
	"github.com/postern-auth/postern/internal/token"
)

// TripTTL is how long a person may take at a provider.
const TripTTL = 15 * time.Minute

const kindTrip = "provider-state"

// Refusals of a browser that comes back from a provider.
var (
	ErrState     = fault.New(fault.Invalid, "PROVIDER_STATE_INVALID", "This sign-in has expired, was already used or was started in another browser. Please start again.")
	ErrCancelled = fault.New(fault.Unauthenticated, "ACCESS_DENIED", "Sign-in was cancelled.")
	ErrDeclined  = fault.New(fault.Unauthenticated, "PROVIDER_ERROR", "The provider could not sign you in. Please try again.")
)

// Departure describes a browser's visit to a provider.
type Departure struct {
	Provider string
	Callback string // the URL that the provider sends it back to
	Browser  string // a secret that only this browser holds
	Next     string // where it goes in the end; the caller has checked it
}

// Trip is a visit under way. It travels, sealed, as the OAuth state, so a trip
// that never ends leaves nothing behind, and several tabs can each have one.
type Trip struct {
	ID        string `json:"i"`
	Binding   string `json:"b"`
	Next      string `json:"n,omitempty"`
	SessionID string `json:"s,omitempty"` // the session that asked for a link; empty for a sign-in

	provider, callback string
}

// Arrival is what a provider sends back with the browser.
type Arrival struct{ Code, Error, Issuer, User string }

// StartTrip returns the consent page at which to sign in.
func (s *Service) StartTrip(ctx context.Context, d Departure) (string, error) {
	return s.startTrip(ctx, d, "")
}

// StartLink returns the consent page at which to link a provider to the caller.
func (s *Service) StartLink(ctx context.Context, c *Caller, currentPassword string, d Departure) (string, error) {
	if err := s.mayLink(ctx, c, currentPassword); err != nil {
		return "", err
	}
	return s.startTrip(ctx, d, c.Session.ID)
}

func (s *Service) startTrip(ctx context.Context, d Departure, sessionID string) (string, error) {
	p, err := s.providers.Get(d.Provider)
	if err != nil {
		return "", err
	}
	if info := p.Info(); !info.Browser {
		return "", provider.NotConfigured(info.Name).Saying("%s sign-in is set up for native apps only.", info.Label)
	}
	trip := Trip{ID: token.Random()[:32], Binding: s.tripBinding(d), Next: d.Next, SessionID: sessionID}
	state, err := token.SealTicket(s.keys, kindTrip, trip, s.now().Add(TripTTL))
	if err != nil {
		return "", err
	}
	nonce, verifier := s.tripSecrets(&trip)
	return p.AuthURL(ctx, provider.Attempt{RedirectURI: d.Callback, State: state, Nonce: nonce, Verifier: verifier})
}

// tripBinding ties a trip to one browser, provider and callback.
func (s *Service) tripBinding(d Departure) string {
	return s.keys.Hash("provider-binding", d.Browser, d.Provider, d.Callback)[:32]
}

func (s *Service) tripSecrets(t *Trip) (nonce, verifier string) {
	return s.keys.Hash("provider-nonce", t.ID), s.keys.Hash("provider-verifier", t.ID)
}

// OpenTrip returns the trip that a state stands for, if it left as d says
// (Next aside), or ErrState. It spends nothing.
func (s *Service) OpenTrip(state string, d Departure) (*Trip, error) {
	if _, err := s.providers.Get(d.Provider); err != nil {
		return nil, err
	}
	trip, err := token.OpenTicket[Trip](s.keys, kindTrip, state, s.now())
	if err != nil || d.Browser == "" || !token.Equal(trip.Binding, s.tripBinding(d)) {
		return nil, ErrState
	}
	trip.provider, trip.callback = d.Provider, d.Callback
	return trip, nil
}

// FinishTrip spends a trip and signs the person in.
func (s *Service) FinishTrip(ctx context.Context, p *Policy, t *Trip, a Arrival) (*Grant, error) {
	code, err := s.arrive(ctx, t, a)
	if err != nil {
		return nil, err
	}
	return s.SignInWithProvider(ctx, p, t.provider, code, SignInOrUp)
}

// FinishLink spends a trip and makes the link, if the session that asked for it still lives.
func (s *Service) FinishLink(ctx context.Context, t *Trip, a Arrival) error {
	code, err := s.arrive(ctx, t, a)
	if err != nil {
		return err
	}
	c, err := s.liveSession(s.db.Read(ctx), t.SessionID)
	if err != nil {
		return err
	}
	return s.linkProvider(ctx, c, t.provider, code)
}

func (s *Service) arrive(ctx context.Context, t *Trip, a Arrival) (code provider.Code, err error) {
	if err := s.db.WriteOne(ctx, func(tx *store.Tx) error { return s.useTicket(tx, t.ID, ErrState) }); err != nil {
		return code, err
	}
	if a.Error != "" {
		return code, ProviderRefusal(a.Error)
	}
	code = provider.Code{Value: a.Code, RedirectURI: t.callback, Issuer: a.Issuer, User: a.User}
	code.Nonce, code.Verifier = s.tripSecrets(t)
	return code, nil
}

// ProviderRefusal explains the error parameter of a provider's callback.
// Anyone can write that, so it is only ever logged.
func ProviderRefusal(reason string) error {
	if reason == "access_denied" || reason == "user_cancelled_authorize" {
		return ErrCancelled
	}
	return ErrDeclined.Because(fmt.Errorf("the provider said %.60q", reason))
}
