// Package browser gives a test a headless Chromium.
package browser

import (
	"context"
	"os"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/postern-auth/postern/internal/testkit/need"
	"github.com/postern-auth/postern/internal/testkit/proc"
)

// lifetime turns a wait for something that never appears into a failure.
const lifetime = 3 * time.Minute

// New starts a browser with an empty profile and returns the chromedp context
// of its tab. The browser can reach only loopback, and ends with the test.
func New(t testing.TB) context.Context {
	t.Helper()
	path := need.Program(t, "chromium", "chromium-browser", "google-chrome", "google-chrome-stable",
		"/Applications/Google Chrome.app/Contents/MacOS/Google Chrome")
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path),
		chromedp.WindowSize(1280, 900),
		chromedp.WSURLReadTimeout(proc.Patience),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // the sandbox refuses root
		chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE *.localhost, EXCLUDE 127.0.0.1"),
	)
	ctx, cancel := context.WithTimeout(context.Background(), lifetime)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	if err := chromedp.Do(ctx); err != nil {
		t.Fatalf("starting %s: %v", path, err)
	}
	return ctx
}
