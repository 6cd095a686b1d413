package account

import (
	"encoding/json"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
)

type profile struct {
	ID            string          `json:"id"`
	Email         string          `json:"email"`
	EmailVerified bool            `json:"emailVerified"`
	Username      *string         `json:"username"`
	Name          *string         `json:"name"`
	FirstName     *string         `json:"firstName"`
	LastName      *string         `json:"lastName"`
	Avatar        *string         `json:"avatar"`
	Language      string          `json:"language"`
	Timezone      string          `json:"timezone"`
	Preferences   json.RawMessage `json:"preferences"`
	Role          string          `json:"role"`
	HasPassword   bool            `json:"hasPassword"`
	TOTPEnabled   bool            `json:"totpEnabled"`
	Subscription  *subscription   `json:"subscription"`
	CreatedAt     edge.Time       `json:"createdAt"`
	LastLoginAt   edge.Time       `json:"lastLoginAt"`
}

type subscription struct {
	Status            string    `json:"status"`
	Plan              string    `json:"plan"`
	Amount            int64     `json:"amount"` // for a period, before discounts, in the currency's smallest unit
	Currency          string    `json:"currency"`
	Interval          string    `json:"interval"`
	IntervalCount     int64     `json:"intervalCount"`
	PeriodEnd         edge.Time `json:"periodEnd"`
	CancelAtPeriodEnd bool      `json:"cancelAtPeriodEnd"`
}

// profileOf takes the account apart from the caller, since it may have just been edited.
func profileOf(c *auth.Caller, u *auth.User) profile {
	p := profile{ID: u.ID, Email: u.Email, EmailVerified: u.Verified(), Role: u.Role}
	p.Username, p.Avatar = edge.OrNull(u.Username), edge.OrNull(u.Avatar)
	p.Name, p.FirstName, p.LastName = edge.OrNull(u.Name), edge.OrNull(u.FirstName), edge.OrNull(u.LastName)
	p.Language, p.Timezone, p.Preferences = u.Language, u.Timezone, json.RawMessage(u.Preferences)
	p.HasPassword, p.TOTPEnabled = u.PasswordHash != "", len(u.TOTPSecret) > 0
	p.CreatedAt, p.LastLoginAt = edge.Time(u.CreatedAt), edge.Time(u.LastLoginAt)
	if s := c.Billing.Subscription; s != nil {
		p.Subscription = &subscription{
			s.Status, s.Plan.Name, s.Plan.Amount * s.Quantity, s.Plan.Currency, s.Plan.Interval, s.Plan.IntervalCount,
			edge.Time(s.PeriodEnd), s.CancelAtPeriodEnd,
		}
	}
	return p
}

func (a api) profile(c *edge.Call, _ edge.None) (profile, error) {
	return profileOf(c.Caller, c.Caller.User), nil
}

// profileChange has the fields of auth.ProfileChange, so that it converts to one.
type profileChange struct {
	Username    *string         `json:"username,omitempty"`
	Name        *string         `json:"name,omitempty"`
	FirstName   *string         `json:"firstName,omitempty"`
	LastName    *string         `json:"lastName,omitempty"`
	Avatar      *string         `json:"avatar,omitempty"`
	Language    *string         `json:"language,omitempty"`
	Timezone    *string         `json:"timezone,omitempty"`
	Preferences json.RawMessage `json:"preferences,omitempty"`
}

func (a api) updateProfile(c *edge.Call, r profileChange) (profile, error) {
	u, err := a.auth.UpdateProfile(c.Context(), c.Caller, c.Caller.User.ID, auth.ProfileChange(r))
	if err != nil {
		return profile{}, err
	}
	return profileOf(c.Caller, u), nil
}

func (a api) deleteAccount(c *edge.Call, r proof) (edge.None, error) {
	return edge.None{}, a.auth.DeleteOwnAccount(c.Context(), c.Caller, r.CurrentPassword)
}
