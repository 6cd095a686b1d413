// Command bare is the ceiling for a session check: a net/http server that
// checks nothing. GET /N answers with a constant JSON body of N bytes.
package main

import (
	"log"
	"net/http"
	"os"
	"strconv"
	"strings"
)

func main() {
	body := []byte(`{"email":"user@example.com"}` + strings.Repeat(" ", 1<<14))
	log.Fatal(http.ListenAndServe(os.Args[1], http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		size, err := strconv.Atoi(r.URL.Path[1:])
		if err != nil || size < 0 || size > len(body) {
			http.NotFound(w, r)
			return
		}
		w.Header().Set("Content-Type", "application/json")
		_, _ = w.Write(body[:size]) // the client reports a lost reply
	})))
}
