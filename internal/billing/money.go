package billing

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// Currencies whose smallest unit in Stripe's API is not a hundredth. UGX and ISK
// have no coins but are still sent in hundredths.
var (
	zeroDecimal  = strings.Fields("bif clp djf gnf jpy kmf krw mga pyg rwf vnd vuv xaf xof xpf")
	threeDecimal = strings.Fields("bhd jod kwd omr tnd")
)

// FormatAmount writes an amount in a currency's smallest unit for people:
// 999 is "9.99 USD" but "999 JPY".
func FormatAmount(amount int64, currency string) string {
	code := strings.ToUpper(currency)
	switch {
	case slices.Contains(zeroDecimal, currency):
		return fmt.Sprintf("%d %s", amount, code)
	case slices.Contains(threeDecimal, currency):
		return fmt.Sprintf("%d.%03d %s", amount/1000, amount%1000, code)
	}
	return fmt.Sprintf("%d.%02d %s", amount/100, amount%100, code)
}

// percentOf returns a percentage of an amount, to the nearest unit with halves
// rounded up. It works in integers, because in floating point 1.15% of 3000
// falls just short of 34.5.
func percentOf(amount int64, percent float64) int64 {
	const whole = 1_000_000
	parts := int64(math.Round(percent * whole / 100))
	return amount/whole*parts + (amount%whole*parts+whole/2)/whole
}
