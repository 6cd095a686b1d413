// Command bench measures Postern beside its peers, loading one at a time on
// loopback, and prints a Markdown table. Run it from its own folder, on Linux:
//
//	go run .
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"time"
)

var (
	allRows    = []string{"me", "login", "busy", "refresh", "memory", "scale"}
	allServers = []string{"sqlite", "postgres", "bare", "hash", "pocketbase", "betterauth"}
)

// options are the command's flags.
type options struct {
	rows, servers []string
	rounds        int
	duration      time.Duration
	users, large  int
	binary        string
}

func main() {
	log.SetFlags(log.Ltime)
	opts, err := parseFlags()
	if err == nil {
		ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
		err = run(ctx, opts)
		stop()
	}
	if err != nil {
		log.Fatal(err)
	}
}

func parseFlags() (options, error) {
	o := options{rows: allRows, servers: allServers}
	listFlag(&o.rows, "rows", "work to measure")
	listFlag(&o.servers, "servers", "servers to start")
	flag.IntVar(&o.rounds, "rounds", 5, "rounds of each measurement; the table shows their median")
	flag.DurationVar(&o.duration, "duration", 2*time.Second, "length of a round")
	flag.IntVar(&o.users, "users", 10_000, "users and sessions in Postern's database")
	flag.IntVar(&o.large, "large", 1_000_000, "users and sessions for the scale rows")
	flag.StringVar(&o.binary, "postern", "", "a postern `binary` to measure (default: build this checkout)")
	flag.Parse()
	switch {
	case flag.NArg() > 0:
		return o, fmt.Errorf("unexpected argument %q", flag.Arg(0))
	case o.rounds < 1 || o.duration <= 0:
		return o, errors.New("-rounds and -duration must be positive")
	case min(o.users, o.large) < minUsers:
		return o, fmt.Errorf("-users and -large must be at least %d", minUsers)
	}
	return o, nil
}

// listFlag declares a flag that narrows *list to some of its members.
func listFlag(list *[]string, name, usage string) {
	known := strings.Join(*list, ",")
	allowed := *list
	flag.Func(name, usage+": a `list` from "+known+" (default all)", func(value string) error {
		*list = strings.Split(value, ",")
		for _, item := range *list {
			if !slices.Contains(allowed, item) {
				return fmt.Errorf("%q is not one of %s", item, known)
			}
		}
		return nil
	})
}

// run prints the table of whatever could be measured, even if a server fails.
func run(ctx context.Context, opts options) (err error) {
	if _, err := os.Stat("peers"); err != nil {
		return errors.New("run this command from the bench folder")
	}
	b, err := newBench(opts)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.scratch)) }()

	began := time.Now()
	err = b.measure(ctx)
	fmt.Print(b.figures.table(), "\n", b.conditions(time.Since(began)), "\n")
	return err
}
