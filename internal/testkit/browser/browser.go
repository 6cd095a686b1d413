// Package browser gives a test a headless Chromium.
package browser

import (
	"context"
	"os"
	"testing"
	"time"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"

	"github.com/postern-auth/postern/internal/testkit/need"
	"github.com/postern-auth/postern/internal/testkit/proc"
)

// lifetime turns a wait for something that never appears into a failure.
const lifetime = 3 * time.Minute

// unusedFeatures cost processor time and change nothing that a page sees: the
// address bar's own pages, and processes and frames kept ready for navigation.
const unusedFeatures = "Translate,WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,InitialWebUI,WebUIReloadButton," +
	"PreloadTopChromeWebUI,BackForwardCache,RenderDocument,SpareRendererForSitePerProcess"

// New starts a browser with an empty profile and returns the chromedp context
// of its tab. The browser can reach only loopback, and ends with the test.
func New(t testing.TB) context.Context {
	t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), lifetime)
	t.Cleanup(cancel)
	ctx, cancel = start(ctx, t)
	t.Cleanup(cancel)
	return ctx
}

// Shared is one browser for many tests, which run one at a time. Starting
// Chromium costs more than most visits do. The zero value is ready to use.
type Shared struct {
	ctx  context.Context
	stop context.CancelFunc
}

// Tab is New, but for a new tab with no cookies in the shared browser.
func (s *Shared) Tab(t testing.TB) context.Context {
	t.Helper()
	if s.ctx == nil {
		s.ctx, s.stop = start(context.Background(), t)
	}
	ctx, cancel := context.WithTimeout(s.ctx, lifetime)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	if _, err := chromedp.Call(ctx, network.ClearBrowserCookies, cdp.Empty{}); err != nil {
		t.Fatalf("opening a tab: %v", err)
	}
	return ctx
}

// Close ends the browser, if a test has started it. Call it from TestMain.
func (s *Shared) Close() {
	if s.stop != nil {
		s.stop()
	}
}

func start(ctx context.Context, t testing.TB) (context.Context, context.CancelFunc) {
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
		chromedp.Flag("disable-gpu", true),
		chromedp.Flag("disable-features", unusedFeatures),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE *.localhost, EXCLUDE 127.0.0.1"),
	)
	ctx, stopProcess := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	stop := func() { closeTab(); stopProcess() }
	if err := chromedp.Do(ctx); err != nil {
		stop()
		t.Fatalf("starting %s: %v", path, err)
	}
	return ctx, stop
}
