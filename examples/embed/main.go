// Command embed is a Go app with Postern inside it.
//
//	go run ./examples/embed
//
// Sign up at http://localhost:8080/signup, and then open /hello.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"net/http"
	"os"
	"os/signal"
	"time"

	"github.com/postern-auth/postern"
)

func main() {
	port := flag.String("port", "8080", "port to listen on")
	flag.Parse()
	if err := run(*port); err != nil {
		log.Fatal(err)
	}
}

func run(port string) (err error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()

	auth, err := postern.New(ctx, postern.Config{PublicURL: "http://localhost:" + port})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, auth.Close()) }()

	mux := http.NewServeMux()
	mux.Handle("/", auth.Handler())
	mux.Handle("GET /hello", auth.RequireUser(http.HandlerFunc(hello)))

	server := &http.Server{Addr: "127.0.0.1:" + port, Handler: mux, ReadHeaderTimeout: 10 * time.Second, ReadTimeout: 30 * time.Second}
	failed := make(chan error, 1)
	go func() { failed <- server.ListenAndServe() }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
		return server.Shutdown(context.Background())
	}
}

func hello(w http.ResponseWriter, r *http.Request) {
	user, _ := postern.UserFrom(r.Context())
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	if _, err := fmt.Fprintf(w, "Hello, %s\n", user.Email); err != nil {
		log.Print(err)
	}
}
