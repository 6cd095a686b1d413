package store

import (
	"database/sql"
	"errors"
	"time"
)

// Promotion is a named offer. It never changes once stored.
type Promotion struct {
	Number         int64
	Source         string
	Name           string
	CouponID       string // the Stripe coupon that delivers it, if known
	PercentOff     float64
	AmountOff      int64
	Currency       string // of AmountOff
	Days           int64  // of free trial, or that a Shopify order lasts
	ShopifyOrderID int64
}

const promotionData = `source, name, stripe_coupon_id, percent_off, amount_off, currency, days, shopify_order_id`

// EnsurePromotion sets p.Number to that of the promotion with p's terms, which
// it creates if there is none.
func (tx *Tx) EnsurePromotion(p *Promotion) error {
	terms := []any{p.Source, p.Name, p.CouponID, p.PercentOff, p.AmountOff, p.Currency, p.Days, p.ShopifyOrderID}
	marks := `(` + placeholders(promotionData) + `)`
	find := func() error {
		return tx.scan([]any{&p.Number}, `SELECT number FROM billing_promotions WHERE (`+promotionData+`) = `+marks, terms...)
	}
	if err := find(); !errors.Is(err, ErrNotFound) {
		return err
	}
	if err := tx.run(`INSERT INTO billing_promotions (`+promotionData+`) VALUES `+marks+` ON CONFLICT DO NOTHING`, terms...); err != nil {
		return err
	}
	return find()
}

// Redemption is a promotion that an account has been given.
type Redemption struct {
	Promotion

	Code       string
	DiscountID string // the discount that delivers it on the account's subscription
	AppliedAt  time.Time
	ValidUntil time.Time // zero if it lasts
}

func (d *Redemption) fields() []any {
	return []any{
		&d.Number, &d.Source, &d.Name, &d.CouponID, &d.PercentOff, &d.AmountOff, &d.Currency, &d.Days, &d.ShopifyOrderID,
		&d.Code, &d.DiscountID, &d.AppliedAt, &d.ValidUntil,
	}
}

// Redemptions lists an account's promotions, the latest applied first.
func (r Reader) Redemptions(userID string) ([]*Redemption, error) {
	return many[Redemption](r, `SELECT p.number, p.source, p.name, p.stripe_coupon_id, p.percent_off, p.amount_off, p.currency,
		p.days, p.shopify_order_id, d.code, d.stripe_discount_id, d.applied_at, d.valid_until
		FROM billing_redemptions d JOIN billing_promotions p ON p.number = d.promotion
		WHERE d.user_id = $1 ORDER BY d.applied_at DESC, p.number DESC`, userID)
}

// SaveRedemption creates or replaces an account's redemption of a promotion. A
// second one for a Shopify order is a duplicate of "shopify_order_id".
func (tx *Tx) SaveRedemption(userID string, d *Redemption) error {
	if err := tx.DeleteRedemption(userID, d.Number); err != nil {
		return err
	}
	return tx.run(`INSERT INTO billing_redemptions (user_id, promotion, shopify_order_id, code, stripe_discount_id, applied_at, valid_until)
		VALUES ($1, $2, $3, $4, $5, $6, $7)`, userID, d.Number, nullableNumber(d.ShopifyOrderID), d.Code, d.DiscountID, d.AppliedAt, d.ValidUntil)
}

// DeleteRedemption takes a promotion from an account, if it has it.
func (tx *Tx) DeleteRedemption(userID string, promotion int64) error {
	if err := tx.run(`DELETE FROM billing_redemptions WHERE user_id = $1 AND promotion = $2`, userID, promotion); err != nil {
		return err
	}
	return tx.Changed(userID)
}

// LegacyUser is a record from the system that came before.
type LegacyUser struct {
	ID        string
	Email     string
	Promotion int64  // its group's promotion, or 0
	UserID    string // the account that has claimed it, if one has
}

const selectLegacyUser = `SELECT legacy_id, email, coalesce(promotion, 0), user_id FROM billing_legacy_users `

func (l *LegacyUser) fields() []any { return []any{&l.ID, &l.Email, &l.Promotion, &l.UserID} }

// LegacyUser finds a legacy record by its id.
func (r Reader) LegacyUser(id string) (*LegacyUser, error) {
	return one[LegacyUser](r, selectLegacyUser+`WHERE legacy_id = $1`, id)
}

// LegacyUserByEmail finds a legacy record by its lower-case address.
func (r Reader) LegacyUserByEmail(email string) (*LegacyUser, error) {
	return one[LegacyUser](r, selectLegacyUser+`WHERE email = $1`, email)
}

// SaveLegacyUser creates or replaces a legacy record.
func (tx *Tx) SaveLegacyUser(l *LegacyUser) error {
	return tx.run(upsert("billing_legacy_users", `legacy_id, email, promotion, user_id`),
		l.ID, l.Email, nullableNumber(l.Promotion), nullable(l.UserID))
}

// nullableNumber is nullable for numbers.
func nullableNumber(n int64) sql.NullInt64 { return sql.NullInt64{Int64: n, Valid: n != 0} }
