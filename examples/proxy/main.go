// Command proxy is an app behind nginx or Caddy. It holds no code for signing
// in: the proxy has asked Postern, and says in headers who is calling.
//
//	go run ./cmd/postern serve --env-file examples/proxy/postern.env
//	go run ./examples/proxy
//	caddy run --config examples/proxy/Caddyfile
//
// Or, in place of the last line:
//
//	nginx -p "$(mktemp -d)" -e stderr -c "$PWD/examples/proxy/nginx.conf"
//
// Then open http://localhost:8080/app/.
package main

import (
	"encoding/json"
	"flag"
	"log"
	"net/http"
	"time"
)

func main() {
	// Whoever can reach the app can send these headers, so only the proxy may.
	addr := flag.String("addr", "127.0.0.1:3000", "address to listen on")
	flag.Parse()
	server := &http.Server{Addr: *addr, Handler: http.HandlerFunc(whoami), ReadHeaderTimeout: 10 * time.Second}
	log.Fatal(server.ListenAndServe())
}

func whoami(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "application/json")
	err := json.NewEncoder(w).Encode(map[string]string{
		"id":    r.Header.Get("X-Auth-User-Id"),
		"email": r.Header.Get("X-Auth-Email"),
		"role":  r.Header.Get("X-Auth-Role"),
	})
	if err != nil {
		log.Print(err)
	}
}
