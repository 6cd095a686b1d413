package stripe

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strings"
)

var queryEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

// CustomersByEmail returns every customer with that address in any letter case.
//
// The list endpoint is current but case-sensitive; search ignores case but lags
// and is not offered by every account or emulator. Both are asked. Search also
// matches loosely, so each result's address is compared here.
func (c *Client) CustomersByEmail(ctx context.Context, email string) ([]Customer, error) {
	listed, err := all[Customer](ctx, c, "/v1/customers", url.Values{"email": {email}})
	if err != nil {
		return nil, err
	}
	query := `email:"` + queryEscaper.Replace(email) + `"`
	searched, err := all[Customer](ctx, c, "/v1/customers/search", url.Values{"query": {query}})
	if e, ok := errors.AsType[*Error](err); ok && !e.permanent && e.status != http.StatusNotFound {
		return nil, err
	}
	var found []Customer
	for _, customer := range append(listed, searched...) {
		if customer.HasEmail(email) && !slices.ContainsFunc(found, func(f Customer) bool { return f.ID == customer.ID }) {
			found = append(found, customer)
		}
	}
	return found, nil
}

// Customer returns one customer. A deleted one has no address.
func (c *Client) Customer(ctx context.Context, id string) (*Customer, error) {
	return one[Customer](ctx, c, "/v1/customers", id)
}

// Subscriptions returns all of a customer's subscriptions, whatever their status.
func (c *Client) Subscriptions(ctx context.Context, customerID string) ([]Subscription, error) {
	return all[Subscription](ctx, c, "/v1/subscriptions", url.Values{"customer": {customerID}, "status": {"all"}})
}

// Subscription returns one subscription.
func (c *Client) Subscription(ctx context.Context, id string) (*Subscription, error) {
	return one[Subscription](ctx, c, "/v1/subscriptions", id)
}

// Product returns one product.
func (c *Client) Product(ctx context.Context, id string) (*Product, error) {
	return one[Product](ctx, c, "/v1/products", id)
}

// Discounts returns the discounts on a subscription's first item and then those
// on the subscription, which is the order in which Stripe applies them.
func (c *Client) Discounts(ctx context.Context, subscriptionID string) ([]Discount, error) {
	sub, err := one[Subscription](ctx, c, "/v1/subscriptions", subscriptionID,
		"discounts.source.coupon", "discounts.promotion_code", "items.data.discounts")
	if err != nil {
		return nil, err
	}
	var found []Discount
	for _, ref := range sub.discounts {
		if ref.value == nil {
			return nil, &Error{path: "/v1/subscriptions", message: "discount " + ref.id + " was not expanded"}
		}
		d := ref.value
		coupon := d.Source.Coupon
		if coupon.id == "" {
			coupon = d.Coupon
		}
		if coupon.id == "" {
			continue
		}
		// An item's coupon lies deeper than Stripe expands.
		if coupon.value == nil {
			if coupon.value, err = one[Coupon](ctx, c, "/v1/coupons", coupon.id); IsMissing(err) {
				coupon.value = &Coupon{ID: coupon.id}
			} else if err != nil {
				return nil, err
			}
		}
		discount := Discount{ID: d.ID, Coupon: *coupon.value, Start: unix(d.Start), End: unix(d.End)}
		if code := d.PromotionCode.value; code != nil {
			discount.Code = code.Code
		}
		found = append(found, discount)
	}
	return found, nil
}
