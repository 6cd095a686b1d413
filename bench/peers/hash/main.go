// Command hash is the ceiling for a login: a net/http server that does nothing
// but hash, with argon2id at Postern's cost, as many at once as there are cores.
package main

import (
	"log"
	"net/http"
	"os"
	"runtime"

	"golang.org/x/crypto/argon2"
)

func main() {
	slots := make(chan struct{}, runtime.NumCPU())
	log.Fatal(http.ListenAndServe(os.Args[1], http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		slots <- struct{}{}
		argon2.IDKey([]byte("any password"), make([]byte, 16), 2, 19456, 1, 32)
		<-slots
		_, _ = w.Write([]byte(`{"email":"user@example.com"}`)) // the client reports a lost reply
	})))
}
