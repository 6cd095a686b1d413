package view

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"net/http"
	"path"
	"time"
)

// AssetPath is where ServeAsset expects to be mounted. The name is one that an
// app on the same host is unlikely to want.
const AssetPath = "/_postern/"

type asset struct {
	body        []byte
	contentType string
	version     string
}

// buildAssets joins the embedded sources into the few files that a page loads.
func buildAssets(t theme) (map[string]asset, error) {
	bundles := []struct {
		name, contentType, generated string
		sources                      []string
	}{
		{"pages.css", "text/css; charset=utf-8", t.css(), []string{"base.css", "controls.css", "card.css", "console.css"}},
		{"pages.js", "text/javascript; charset=utf-8", "", []string{"enhance.js", "passkey.js"}},
		{"icon.svg", "image/svg+xml", t.favicon(), nil},
	}
	assets := make(map[string]asset, len(bundles))
	for _, b := range bundles {
		body := []byte(b.generated)
		for _, source := range b.sources {
			part, err := files.ReadFile("assets/" + source)
			if err != nil {
				return nil, fmt.Errorf("build %s: %w", b.name, err)
			}
			body = append(body, part...)
		}
		sum := sha256.Sum256(body)
		assets[b.name] = asset{body: body, contentType: b.contentType, version: hex.EncodeToString(sum[:6])}
	}
	return assets, nil
}

func (r *Renderer) assetURL(name string) (string, error) {
	assets, err := r.assets()
	if err != nil {
		return "", err
	}
	return AssetPath + name + "?v=" + assets[name].version, nil
}

// ServeAsset serves the stylesheet, script or icon that the path ends in, and
// reports whether there is one. Only a request for the current version may be
// cached for good: during an upgrade another node's page can ask for another.
func (r *Renderer) ServeAsset(w http.ResponseWriter, req *http.Request) (found bool, err error) {
	assets, err := r.assets()
	if err != nil {
		return false, err
	}
	a, found := assets[path.Base(req.URL.Path)]
	if !found {
		return false, nil
	}
	h := w.Header()
	h.Set("Content-Type", a.contentType)
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("ETag", `"`+a.version+`"`)
	h.Set("Cache-Control", "no-cache")
	if req.URL.Query().Get("v") == a.version {
		h.Set("Cache-Control", "public, max-age=31536000, immutable")
	}
	http.ServeContent(w, req, "", time.Time{}, bytes.NewReader(a.body))
	return true, nil
}
