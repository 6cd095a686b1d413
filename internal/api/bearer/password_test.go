package bearer_test

import (
	"testing"
	"time"

	"github.com/postern-auth/postern/internal/auth"
	. "github.com/postern-auth/postern/internal/testkit/apptest"
)

const newPassword = "NewSecurePassword456"

func TestChangingAPasswordEndsTheOtherSessions(t *testing.T) {
	s, c := start(t)
	path := "/change-password/" + s.AddUser(ada).ID
	here, elsewhere := Bearer(s.SignIn("bearer", ada).AccessToken), Bearer(s.SignIn("bearer", ada).AccessToken)
	c.Post(path, JSON{"newPassword": newPassword}, here...).Want(200, "", JSON{"success": true, "message": "Password changed successfully"})
	c.Post("/verify", nil, here...).Want(200)
	c.Post("/verify", nil, elsewhere...).Want(401)
	login(c, Password).Want(401)
	login(c, newPassword).Want(200)
}

func TestChangePasswordRefusals(t *testing.T) {
	s, c := start(t)
	path := "/change-password/" + s.AddUser(ada).ID
	s.AddUser("root@example.com", Admin)
	own, admin := Bearer(s.SignIn("bearer", ada).AccessToken), Bearer(s.SignIn("bearer", "root@example.com").AccessToken)
	body := JSON{"newPassword": newPassword}

	refused(t, c.Post(path, body), 401, "Authentication required")
	refused(t, c.Post(path, nil, own...), 400, "User ID and new password are required")
	refused(t, c.Post("/change-password/", body, own...), 400, "User ID and new password are required")
	refused(t, c.Post(path, JSON{"newPassword": "short"}, own...), 400, "Password must be at least 8 characters long")
	refused(t, c.Post(path, JSON{"newPassword": "password123"}, own...), 400, "Failed to change password").
		Want(400, "detail", auth.ErrPasswordCommon.Message)
	refused(t, c.Post(path, JSON{"newPassword": newPassword, "currentPassword": "a guess"}, own...), 400, "Failed to change password").
		Want(400, "detail", auth.ErrWrongPassword.Message)
	c.Post(path, body, admin...).Want(403)
	c.Post("/change-password/nobody", body, own...).Want(403)
	login(c, Password).Want(200)
}

func TestAnOlderSessionNeedsTheCurrentPassword(t *testing.T) {
	s, c := start(t)
	path := "/change-password/" + s.AddUser(ada).ID
	grant := s.SignIn("bearer", ada)
	s.Advance(15 * time.Minute)
	own := Bearer(c.Post("/refresh", JSON{"refreshToken": grant.RefreshToken}).Want(200).Text("session.accessToken"))

	refused(t, c.Post(path, JSON{"newPassword": newPassword}, own...), 400, auth.ErrNotRecent.Message)
	c.Post(path, JSON{"newPassword": newPassword, "currentPassword": Password}, own...).Want(200)

	literal := s.Node("POSTERN_LITERAL_CONTRACTS=password-change").Client("/api/auth")
	literal.Post(path, JSON{"newPassword": Password, "currentPassword": "a guess"}, own...).Want(400)
	literal.Post(path, JSON{"newPassword": Password}, own...).Want(200)
}

func TestResetTakesTheLinksTokenAsItsBearerToken(t *testing.T) {
	s, c := start(t)
	s.AddUser(ada)
	forgot := func() []string {
		c.Post("/forgot-password", JSON{"email": ada}).Want(200, "", JSON{"success": true, "message": "Password reset email sent"})
		return Bearer(s.MailedToken(ada))
	}
	body, token := JSON{"newPassword": newPassword}, forgot()
	s.Advance(30 * time.Minute)
	refused(t, c.Post("/reset-password", body, token...), 401, "Invalid or expired reset token")

	token = forgot()
	s.Advance(30*time.Minute - time.Second)
	refused(t, c.Post("/reset-password", body), 400, "Authorization header and new password are required")
	refused(t, c.Post("/reset-password", nil, token...), 400, "Authorization header and new password are required")
	refused(t, c.Post("/reset-password", body, Bearer(s.SignIn("bearer", ada).AccessToken)...), 401, "Invalid or expired reset token")
	refused(t, c.Post("/reset-password", JSON{"newPassword": "short"}, token...), 400, "Failed to reset password").
		Want(400, "detail", auth.ErrPasswordShort.Message)
	c.Post("/verify", nil, token...).Want(401)
	c.Post("/reset-password", body, token...).Want(200, "", JSON{"success": true, "message": "Password reset successfully"})
	refused(t, c.Post("/reset-password", body, token...), 401, "Invalid or expired reset token")
}

func TestForgotPasswordRefusals(t *testing.T) {
	s, c := start(t)
	refused(t, c.Post("/forgot-password", nil), 400, "Email is required")
	refused(t, c.Post("/forgot-password", JSON{"email": "ada"}), 400, "Failed to request password reset").
		Want(400, "detail", auth.ErrEmailInvalid.Message)
	c.Post("/forgot-password", JSON{"email": ada}).Want(200)
	literal := s.Node("POSTERN_LITERAL_CONTRACTS=reveal-accounts").Client("/api/auth")
	refused(t, literal.Post("/forgot-password", JSON{"email": ada}), 400, "User not found")
}
