package main

import (
	"fmt"
	"strings"
)

// target is a bound on one of Postern's figures: on its ratio to another
// figure of the same run or, with none named, on the figure itself.
type target struct {
	against     cell
	least, most float64 // one of them
}

func targets(c cell) []target {
	if small, large := strings.CutSuffix(c.subject, atScale); large {
		if c.work == meSpread {
			return nil
		}
		return []target{{against: cell{c.work, small}, least: 0.8}}
	}
	if c.subject != onSQLite && c.subject != onPostgres {
		return nil
	}
	peer := cell{c.work, pocketBase}
	switch c.work {
	case meJWT, meOpaque:
		return []target{{against: cell{c.work, bare}, least: 0.6}, {against: cell{meJWT, pocketBase}, least: 5}}
	case logins:
		return []target{{against: cell{logins, hashAlone}, least: 0.9}, {against: peer, least: 2.3}}
	case busyLatency:
		return []target{{against: peer, most: 0.1}}
	case busyLoginRate:
		return []target{{against: peer, least: 1}}
	case refreshes:
		if c.subject == onPostgres {
			return []target{{against: peer, least: 0.5}}
		}
		return []target{{against: peer, least: 1}}
	case idleMemory:
		return []target{{most: 30}}
	case peakMemory:
		return []target{{most: 200}}
	}
	return nil
}

// verdicts says how c's median stands against each target that this run can judge.
func (f figures) verdicts(c cell) string {
	var verdicts []string
	for _, t := range targets(c) {
		value, ratio, unit := median(f[c].values), "", c.work.unit
		if t.against != (cell{}) {
			other, measured := f[t.against]
			if !measured {
				continue
			}
			name := t.against.subject
			if strings.HasPrefix(c.subject, name) {
				name = "the small database"
			}
			value /= median(other.values)
			ratio, unit = fmt.Sprintf("%.2f× %s ", value, name), ""
		}
		bound, met := fmt.Sprintf("≥ %v", t.least), value >= t.least
		if t.most > 0 {
			bound, met = fmt.Sprintf("≤ %v", t.most), value <= t.most
		}
		outcome := "met"
		if !met {
			outcome = "**missed**"
		}
		verdicts = append(verdicts, fmt.Sprintf("%s(%s%s: %s)", ratio, bound, unit, outcome))
	}
	return strings.Join(verdicts, "; ")
}
