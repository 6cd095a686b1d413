package main

import (
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"
)

// work is something measured, with its unit.
type work struct{ name, unit string }

var (
	meJWT         = work{"`GET /me`, JWT", "/s"}
	meOpaque      = work{"`GET /me`, opaque", "/s"}
	meSpread      = work{"`GET /me`, opaque, spread over all sessions", "/s"}
	logins        = work{"Login", "/s"}
	busyLatency   = work{"`/me` p99 while 16 clients log in", " ms"}
	busyLoginRate = work{"Those logins", "/s"}
	refreshes     = work{"Refresh", "/s"}
	idleMemory    = work{"Memory, idle", " MiB"}
	peakMemory    = work{"Memory, peak with 500 logins at once", " MiB"}
	shedLogins    = work{"Of those, refused with 503", "%"}
)

// The subjects' names.
const (
	onSQLite   = "Postern, SQLite"
	onPostgres = "Postern, PostgreSQL"
	atScale    = ", large"
	bare       = "bare net/http"
	hashAlone  = "the hash alone"
	pocketBase = "PocketBase"
	betterAuth = "Better Auth"
)

func (w work) format(value float64) string { return number(value) + w.unit }

// number writes a value with thousands separators, and a decimal if it is small.
func number(value float64) string {
	if value < 100 {
		return strconv.FormatFloat(value, 'f', 1, 64)
	}
	digits := strconv.FormatFloat(value, 'f', 0, 64)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// cell names one line of the table.
type cell struct {
	work    work
	subject string
}

// figure holds a cell's rounds: the value, and microseconds of CPU per request.
type figure struct{ values, cpu []float64 }

type figures map[cell]figure

func (f figures) add(c cell, value float64, cpu time.Duration) {
	f[c] = figure{append(f[c].values, value), append(f[c].cpu, cpu.Seconds()*1e6)}
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// table renders whatever was measured as Markdown.
func (f figures) table() string {
	var out strings.Builder
	out.WriteString("| Work | Server | Median | Range | CPU per request | Against the targets |\n|---|---|--:|--:|--:|---|\n")
	for _, w := range []work{meJWT, meOpaque, meSpread, logins, busyLatency, busyLoginRate, refreshes, idleMemory, peakMemory, shedLogins} {
		label := w.name
		for _, subject := range []string{onSQLite, onSQLite + atScale, onPostgres, onPostgres + atScale, bare, hashAlone, pocketBase, betterAuth} {
			fig, ok := f[cell{w, subject}]
			if !ok {
				continue
			}
			var spread, cpu string
			if len(fig.values) > 1 {
				spread = number(slices.Min(fig.values)) + " to " + number(slices.Max(fig.values))
			}
			if micros := median(fig.cpu); micros > 0 {
				cpu = number(micros) + " µs"
			}
			fmt.Fprintf(&out, "| %s | %s | %s | %s | %s | %s |\n",
				label, subject, w.format(median(fig.values)), spread, cpu, f.verdicts(cell{w, subject}))
			label = ""
		}
	}
	return out.String()
}

// conditions says how and where the table was made.
func (b *bench) conditions(took time.Duration) string {
	return fmt.Sprintf("%d connections; %d rounds of %v; %s users and sessions, or %s where marked large. %d cores (%s), Linux %s, %s. The run took %v.",
		connections, b.rounds, b.duration, number(float64(b.users)), number(float64(b.large)),
		runtime.NumCPU(), procField("/proc/cpuinfo", "model name"), runtime.GOARCH, runtime.Version(), took.Round(time.Second))
}
