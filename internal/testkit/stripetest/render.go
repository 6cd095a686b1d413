package stripetest

import (
	"slices"
	"strings"
	"time"
)

type object = map[string]any

// expansion is the request's expand[] paths.
type expansion []string

// pick returns the full object if a path reaches it, and otherwise its id.
func (e expansion) pick(path string, full object) any {
	if slices.ContainsFunc(e, func(p string) bool { return strings.HasPrefix(p+".", path+".") }) {
		return full
	}
	return full["id"]
}

func (c Customer) render() object {
	return object{"id": c.ID, "object": "customer", "email": orNull(c.Email)}
}

func (p Price) renderProduct() object {
	return object{"id": p.Product, "object": "product", "name": p.Name, "active": true, "metadata": p.Metadata}
}

func (p Price) render() object {
	return object{
		"id": p.ID, "object": "price", "active": true, "product": p.Product, "unit_amount": p.Amount, "currency": p.Currency,
		"recurring": object{"interval": p.Interval, "interval_count": 1, "trial_period_days": orNull(p.TrialDays)},
	}
}

func (d Discount) renderCoupon() object {
	return object{
		"id": d.Coupon, "object": "coupon", "name": orNull(d.Name),
		"percent_off": orNull(d.PercentOff), "amount_off": orNull(d.AmountOff), "currency": orNull(d.Currency),
	}
}

func (d Discount) render(old bool, expand expansion, path string) object {
	o := object{"id": d.ID, "object": "discount", "start": seconds(d.Start), "end": seconds(d.End), "promotion_code": nil}
	if d.Code != "" {
		o["promotion_code"] = expand.pick(path+".promotion_code", object{"id": "promo_" + d.Code, "code": d.Code})
	}
	if old {
		o["coupon"] = d.renderCoupon()
	} else {
		o["source"] = object{"type": "coupon", "coupon": expand.pick(path+".source.coupon", d.renderCoupon())}
	}
	return o
}

func (sub Subscription) render(old bool, expand expansion) object {
	discounts := func(path string, onItem bool) []any {
		list := []any{}
		for _, d := range sub.Discounts {
			if d.OnItem == onItem {
				list = append(list, expand.pick(path, d.render(old, expand, path)))
			}
		}
		return list
	}
	item := object{
		"id": "si_" + sub.ID, "object": "subscription_item", "price": sub.Price.render(),
		"quantity": max(sub.Quantity, 1), "discounts": discounts("items.data.discounts", true),
	}
	o := object{
		"id": sub.ID, "object": "subscription", "customer": sub.Customer, "status": sub.Status,
		"trial_start": seconds(sub.TrialStart), "trial_end": seconds(sub.TrialEnd),
		"cancel_at_period_end": sub.CancelAtPeriodEnd, "cancel_at": seconds(sub.CancelAt), "canceled_at": seconds(sub.CanceledAt),
		"billing_cycle_anchor": seconds(sub.PeriodEnd), "pause_collection": nil,
		"items":     object{"object": "list", "data": []object{item}, "has_more": false},
		"discounts": discounts("discounts", false),
	}
	if sub.Paused {
		o["pause_collection"] = object{"behavior": "void", "resumes_at": seconds(sub.ResumesAt)}
	}
	dated := item
	if old {
		dated, o["discount"] = o, nil
		if len(sub.Discounts) == 1 && !sub.Discounts[0].OnItem {
			o["discount"] = sub.Discounts[0].render(old, expand, "discount")
		}
	}
	dated["current_period_start"], dated["current_period_end"] = seconds(sub.PeriodStart), seconds(sub.PeriodEnd)
	return o
}

func seconds(t time.Time) any {
	if t.IsZero() {
		return nil
	}
	return t.Unix()
}

func orNull[T comparable](v T) any {
	var zero T
	if v == zero {
		return nil
	}
	return v
}
