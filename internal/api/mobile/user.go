package mobile

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/postern-auth/postern/internal/auth"
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/provider"
	"github.com/postern-auth/postern/internal/store"
)

type user struct {
	ID           int64     `json:"id"`
	UUID         string    `json:"uuid"`
	Username     string    `json:"username"`
	Email        string    `json:"email"`
	TypeCode     string    `json:"typeCode"`
	TypeName     string    `json:"typeName"`
	FirstName    *string   `json:"firstName"`
	LastName     *string   `json:"lastName"`
	IsActive     bool      `json:"isActive"`
	CreatedAt    edge.Time `json:"createdAt"`
	VerifiedAt   edge.Time `json:"verifiedAt"`
	UpdatedAt    edge.Time `json:"updatedAt"`
	AuthTypeCode string    `json:"authTypeCode"`
	AuthTypeName string    `json:"authTypeName"`
	ExemptFrom   edge.Time `json:"subscriptionExemptionStartsAt"`
	ExemptUntil  edge.Time `json:"subscriptionExemptionEndsAt"`
	LegacyUserID any       `json:"legacyUserId"`
	LastLoginAt  edge.Time `json:"lastLoginAt"`
	subscriber
}

var typeNames = map[string]string{"SUBS": "Subscribed", "NONS": "Non-Subscribed", "ADMI": "Admin"}

func userOf(c *auth.Caller) user {
	u := c.User
	out := user{
		ID: u.Number, UUID: u.ID, Username: usernameOf(u), Email: u.Email, TypeCode: u.TypeCode, TypeName: typeNames[u.TypeCode],
		FirstName: edge.OrNull(u.FirstName), LastName: edge.OrNull(u.LastName), IsActive: u.Status == store.StatusActive,
		CreatedAt: edge.Time(u.CreatedAt), VerifiedAt: edge.Time(u.VerifiedAt), LastLoginAt: edge.Time(u.LastLoginAt),
		ExemptFrom: edge.Time(u.ExemptFrom), ExemptUntil: edge.Time(u.ExemptUntil), LegacyUserID: legacyID(u.LegacyID),
		subscriber: subscriberOf(c),
	}
	out.AuthTypeCode, out.AuthTypeName = authType(u.Origin)
	if u.UpdatedAt.After(u.CreatedAt) {
		out.UpdatedAt = edge.Time(u.UpdatedAt)
	}
	return out
}

// usernameOf is never empty, though an account from elsewhere may have no name.
func usernameOf(u *auth.User) string {
	local, _, _ := strings.Cut(u.Email, "@")
	return cmp.Or(u.DisplayName(), local)
}

// authType keeps to the three codes that apps know.
func authType(origin string) (code, name string) {
	switch origin {
	case provider.Google:
		return "GOOG", "Google OAuth"
	case provider.Apple:
		return "APPE", "Apple OAuth"
	}
	return "EMAI", "Email"
}

// legacyID is a number where the old system's was one.
func legacyID(id string) any {
	if n, err := strconv.ParseInt(id, 10, 53); err == nil && strconv.FormatInt(n, 10) == id {
		return n
	}
	return edge.OrNull(id)
}

type meReply struct {
	User user `json:"user"`
}

func (s *style) me(c *edge.Call, _ edge.None) (meReply, error) { return meReply{userOf(c.Caller)}, nil }
