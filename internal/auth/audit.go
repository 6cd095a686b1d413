package auth

import (
	"cmp"
	"context"
	"fmt"
	"net/netip"
	"strings"

	"github.com/postern-auth/postern/internal/ratelimit"
	"github.com/postern-auth/postern/internal/store"
)

// Actions in the audit log. They are stored, and operators filter by them.
const (
	ActionSignUp          = "user.signed_up"
	ActionEmailVerified   = "user.email_verified"
	ActionDisowned        = "user.disowned"
	ActionReclaimed       = "user.reclaimed"
	ActionProfileUpdated  = "user.profile_updated"
	ActionDeleted         = "user.deleted"
	ActionSignIn          = "session.signed_in"
	ActionSignInRefused   = "session.sign_in_refused"
	ActionSignOut         = "session.signed_out"
	ActionTokenReused     = "session.token_reused"
	ActionWrongPassword   = "password.wrong"
	ActionResetRequested  = "password.reset_requested"
	ActionPasswordReset   = "password.reset"
	ActionPasswordChanged = "password.changed"
	ActionWrongCode       = "code.wrong"
)

// Client is where a request came from.
type Client struct {
	IP        netip.Addr
	UserAgent string
}

// Actor is someone who acts on an account that is not their own.
type Actor struct {
	ID   string // empty unless the actor is an account
	Name string
}

type (
	clientKey struct{}
	actorKey  struct{}
)

// WithClient tells the use cases called with the result where the request came from.
func WithClient(ctx context.Context, c Client) context.Context {
	c.UserAgent = fmt.Sprintf("%.300s", strings.ToValidUTF8(c.UserAgent, "?"))
	return context.WithValue(ctx, clientKey{}, c)
}

// WithActor tells them who is acting. Without it, that is the account itself.
func WithActor(ctx context.Context, a Actor) context.Context {
	return context.WithValue(ctx, actorKey{}, a)
}

func clientOf(ctx context.Context) Client {
	c, _ := ctx.Value(clientKey{}).(Client)
	return c
}

func (c Client) address() string {
	if !c.IP.IsValid() {
		return ""
	}
	return c.IP.String()
}

func (c Client) network() string { return ratelimit.Network(c.IP) }

func actorFor(u *User) Actor { return Actor{ID: u.ID, Name: cmp.Or(u.DisplayName(), u.Email)} }

// audit records that something was done to an account.
func (s *Service) audit(ctx context.Context, tx *store.Tx, action string, u *User, detail string) error {
	actor, named := ctx.Value(actorKey{}).(Actor)
	if !named {
		actor = actorFor(u)
	}
	client := clientOf(ctx)
	return tx.AddEvent(&store.Event{
		At: s.now(), Action: action, UserID: u.ID, Email: u.Email, ActorID: actor.ID, ActorName: actor.Name,
		IP: client.address(), UserAgent: client.UserAgent, Detail: detail,
	})
}

// auditStranger is audit for an act by someone who has not proved who they are.
func (s *Service) auditStranger(ctx context.Context, tx *store.Tx, action string, u *User, detail string) error {
	return s.audit(WithActor(ctx, Actor{Name: anonymous}), tx, action, u, detail)
}
