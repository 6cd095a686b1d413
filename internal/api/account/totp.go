package account

import "github.com/postern-auth/postern/internal/edge"

type totpState struct {
	Offered           bool `json:"offered"`
	Enabled           bool `json:"enabled"`
	RecoveryCodesLeft int  `json:"recoveryCodesLeft"`
}

func (a api) totp(c *edge.Call, _ edge.None) (totpState, error) {
	left, err := a.auth.RecoveryCodesLeft(c.Context(), c.Caller)
	return totpState{a.auth.TOTPOffered(), len(c.Caller.User.TOTPSecret) > 0, left}, err
}

type enrolment struct {
	Secret string `json:"secret"`
	URI    string `json:"uri"`
}

func (a api) startTOTP(c *edge.Call, r proof) (enrolment, error) {
	e, err := a.auth.StartTOTP(c.Context(), c.Caller, r.CurrentPassword)
	if err != nil {
		return enrolment{}, err
	}
	return enrolment(*e), nil
}

type firstCode struct {
	Code string `json:"code"`
}

type recovery struct {
	RecoveryCodes []string `json:"recoveryCodes"`
}

func (a api) confirmTOTP(c *edge.Call, r firstCode) (recovery, error) {
	codes, err := a.auth.ConfirmTOTP(c.Context(), c.Caller, r.Code)
	return recovery{codes}, err
}

func (a api) renewRecoveryCodes(c *edge.Call, r proof) (recovery, error) {
	codes, err := a.auth.RenewRecoveryCodes(c.Context(), c.Caller, r.CurrentPassword)
	return recovery{codes}, err
}

func (a api) disableTOTP(c *edge.Call, r proof) (edge.None, error) {
	return edge.None{}, a.auth.DisableTOTP(c.Context(), c.Caller, r.CurrentPassword)
}
