package postern_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"time"

	"github.com/postern-auth/postern"
)

// Postern serves its API and pages at "/", beside a route of the app's own.
func Example() {
	auth, err := postern.New(context.Background(), postern.Config{
		PublicURL: "http://localhost:8080",
		Settings:  map[string]string{"POSTERN_APP_NAME": "Notes"},
	})
	if err != nil {
		log.Fatal(err)
	}

	mux := http.NewServeMux()
	mux.Handle("/", auth.Handler())
	mux.Handle("GET /notes", auth.RequireUser(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		user, _ := postern.UserFrom(r.Context())
		log.Println("listing the notes of", user.ID)
	})))

	server := &http.Server{Addr: "127.0.0.1:8080", Handler: mux, ReadHeaderTimeout: 10 * time.Second}
	log.Println(server.ListenAndServe(), auth.Close())
}

func ExampleServer_RequireUser() {
	dir, err := os.MkdirTemp("", "postern")
	if err != nil {
		log.Fatal(err)
	}
	auth, err := postern.New(context.Background(), postern.Config{DataDir: dir, MailOutput: io.Discard})
	if err != nil {
		log.Fatal(err)
	}

	private := auth.RequireUser(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {
		fmt.Println("only for those signed in")
	}))
	reply := httptest.NewRecorder()
	private.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, "/private", nil))
	fmt.Println(reply.Code, reply.Header().Get("Content-Type"))

	if err := auth.Close(); err != nil {
		log.Fatal(err)
	}
	if err := os.RemoveAll(dir); err != nil {
		log.Fatal(err)
	}
	// Output: 401 application/problem+json
}
