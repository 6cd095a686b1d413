package account

import (
	"github.com/postern-auth/postern/internal/edge"
	"github.com/postern-auth/postern/internal/store"
)

// Promotion is one that an account has been given. It is exported because the
// billing commands print the same JSON.
type Promotion struct {
	Name             string    `json:"name"`
	Source           string    `json:"source"` // legacy, manual, shopify or stripe
	Code             *string   `json:"code"`
	PercentOff       *float64  `json:"percentOff"`
	AmountOff        *int64    `json:"amountOff"` // in the currency's smallest unit
	Currency         *string   `json:"currency"`
	Days             *int64    `json:"days"` // of free trial, or that a Shopify order lasts
	ShopifyOrderID   *int64    `json:"shopifyOrderId"`
	StripeCouponID   *string   `json:"stripeCouponId"`
	StripeDiscountID *string   `json:"stripeDiscountId"`
	AppliedAt        edge.Time `json:"appliedAt"`
	ValidUntil       edge.Time `json:"validUntil"`
}

// PromotionOf renders a promotion.
func PromotionOf(p *store.Redemption) Promotion {
	return Promotion{
		Name: p.Name, Source: p.Source, Code: edge.OrNull(p.Code),
		PercentOff: edge.OrNull(p.PercentOff), AmountOff: edge.OrNull(p.AmountOff), Currency: edge.OrNull(p.Currency),
		Days: edge.OrNull(p.Days), ShopifyOrderID: edge.OrNull(p.ShopifyOrderID),
		StripeCouponID: edge.OrNull(p.CouponID), StripeDiscountID: edge.OrNull(p.DiscountID),
		AppliedAt: edge.Time(p.AppliedAt), ValidUntil: edge.Time(p.ValidUntil),
	}
}
