package web_test

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/webauthn"
	"github.com/chromedp/chromedp"

	. "github.com/postern-auth/postern/internal/testkit/apptest"
	"github.com/postern-auth/postern/internal/testkit/browser"
	"github.com/postern-auth/postern/internal/testkit/npm"
)

var screenshots = flag.String("screenshots", "", "a folder in which to save a picture of each page, at both widths, light and dark")

var chromium browser.Shared

func TestMain(m *testing.M) {
	defer chromium.Close()
	m.Run()
}

// tab drives Chromium as a person would: by labels and the words on buttons.
type tab struct {
	t      *testing.T
	ctx    context.Context
	server *Server
	script bool
}

// newTab opens a tab. The test fails if a page throws or breaks its own security policy.
func newTab(t *testing.T, s *Server, script bool) *tab {
	t.Helper()
	b := &tab{t: t, ctx: chromium.Tab(t), server: s, script: script}
	b.allowScript(script)
	b.emulate(looks[0])

	ctx, stop := context.WithCancel(b.ctx)
	messages := chromedp.Console(ctx)
	var watching sync.WaitGroup
	watching.Go(func() {
		for m, err := range messages {
			if err != nil {
				return
			}
			if m.IsException() || m.Source == "security" {
				t.Errorf("the browser reported: %s", m)
			}
		}
	})
	t.Cleanup(func() { stop(); watching.Wait() })
	return b
}

// Journeys go without JavaScript unless they need it, since forms must work that way.
const (
	withScript    = true
	withoutScript = false
)

func (b *tab) allowScript(allowed bool) {
	b.t.Helper()
	_, err := chromedp.Call(b.ctx, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: !allowed})
	Check(b.t, err)
}

func evaluate[T any](b *tab, expression string) T {
	b.t.Helper()
	result, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
	Check(b.t, err)
	return result
}

// open goes to a URL, or a path on the server.
func (b *tab) open(target string) {
	b.t.Helper()
	if strings.HasPrefix(target, "/") {
		target = b.server.URL + target
	}
	Check(b.t, chromedp.Do(b.ctx, chromedp.Navigate(target)))
}

// find returns an expression for the first match of an XPath, having checked that it is on view.
func (b *tab) find(xpath string) string {
	b.t.Helper()
	element := fmt.Sprintf(`document.evaluate(%q, document, null, XPathResult.FIRST_ORDERED_NODE_TYPE).singleNodeValue`, xpath)
	if !evaluate[bool](b, element+`?.checkVisibility() ?? false`) {
		b.t.Fatalf("nothing visible matches %s on:\n%s", xpath, b.text())
	}
	return element
}

func (b *tab) input(label string) string {
	b.t.Helper()
	return b.find(fmt.Sprintf(`//input[@id=//label[.="%[1]s"]/@for or @aria-label="%[1]s" or parent::label[contains(., "%[1]s")]]`, label))
}

// fill takes pairs of a label and what to type over the input's value.
func (b *tab) fill(pairs ...string) {
	b.t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		evaluate[bool](b, `(input => (input.focus(), input.select(), true))(`+b.input(pairs[i])+`)`)
		_, err := chromedp.Call(b.ctx, input.InsertText, input.InsertTextParams{Text: pairs[i+1]})
		Check(b.t, err)
	}
}

// activate works a link or button from the keyboard.
func (b *tab) activate(name string) {
	b.t.Helper()
	control := b.find(fmt.Sprintf(`(//a|//button)[normalize-space()="%[1]s" or @aria-label="%[1]s" or .//strong[.="%[1]s"]]`, name))
	evaluate[bool](b, control+`.focus(), true`)
	Check(b.t, chromedp.Do(b.ctx, chromedp.KeyEvent("\r")))
}

// press activates a control and waits for the page that it leads to, and for any that page passes on to.
func (b *tab) press(name string) {
	b.t.Helper()
	evaluate[bool](b, `window.left = true`)
	b.activate(name)
	b.await(`!window.left && document.readyState === "complete" && !document.querySelector("meta[http-equiv=refresh], body[onload]")`)
}

func (b *tab) await(condition string) {
	b.t.Helper()
	Eventually(b.t, condition, func() bool {
		time.Sleep(40 * time.Millisecond) // asking costs the browser time that it needs for the page
		holds, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool](condition))
		return err == nil && holds // it fails while a page is being replaced
	})
}

func (b *tab) text() string {
	b.t.Helper()
	return evaluate[string](b, `location.href + "\n" + document.body.innerText`)
}

func (b *tab) see(phrases ...string) {
	b.t.Helper()
	text := b.text()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			b.t.Fatalf("no %q on:\n%s", phrase, text)
		}
	}
}

func (b *tab) seeNo(phrase string) {
	b.t.Helper()
	if text := b.text(); strings.Contains(text, phrase) {
		b.t.Fatalf("%q is on:\n%s", phrase, text)
	}
}

// seeError checks that an input is marked invalid and described by the phrase.
func (b *tab) seeError(label, phrase string) {
	b.t.Helper()
	note := evaluate[string](b, `(i => i.ariaInvalid ? document.getElementById(i.getAttribute("aria-describedby")).innerText : "")(`+b.input(label)+`)`)
	if !strings.Contains(note, phrase) {
		b.t.Fatalf("the error of %s is %q, want %q, on:\n%s", label, note, phrase, b.text())
	}
}

func (b *tab) seeValue(label, want string) {
	b.t.Helper()
	if got := evaluate[string](b, b.input(label)+`.value`); got != want {
		b.t.Fatalf("%s holds %q, want %q", label, got, want)
	}
}

func (b *tab) signIn(email, password string) {
	b.t.Helper()
	b.open("/login")
	b.fill("Email or username", email, "Password", password)
	b.press("Sign in")
}

// addAuthenticator gives the browser a device that holds passkeys and always says yes.
func (b *tab) addAuthenticator() {
	b.t.Helper()
	_, err := chromedp.Call(b.ctx, webauthn.Enable, webauthn.EnableParams{})
	Check(b.t, err)
	_, err = chromedp.Call(b.ctx, webauthn.AddVirtualAuthenticator, webauthn.AddVirtualAuthenticatorParams{Options: &webauthn.VirtualAuthenticatorOptions{
		Protocol: "ctap2", Transport: "internal", HasResidentKey: true, HasUserVerification: true, IsUserVerified: true, AutomaticPresenceSimulation: true,
	}})
	Check(b.t, err)
}

type look struct {
	width  int64
	scheme string
}

// The first two, which between them have both widths and both schemes, are the ones audited.
var looks = []look{{1280, "light"}, {360, "dark"}, {1280, "dark"}, {360, "light"}}

func (b *tab) emulate(l look) {
	b.t.Helper()
	_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{
		{Name: "prefers-color-scheme", Value: l.scheme}, {Name: "prefers-reduced-motion", Value: "reduce"},
	}})
	Check(b.t, err)
	Check(b.t, chromedp.Do(b.ctx, chromedp.EmulateViewport(l.width, 800)))
}

// load runs a file of one of the Node packages that check the pages.
func (b *tab) load(file string) {
	b.t.Helper()
	source, err := os.ReadFile(filepath.Join(npm.Install(b.t, "axe-core@4.14.1", "jsqr@1.4.0"), "node_modules", file))
	Check(b.t, err)
	evaluate[bool](b, string(source)+";true")
}

// scanQR reads the page's QR code with a decoder that shares nothing with the encoder.
func (b *tab) scanQR() string {
	b.t.Helper()
	b.load("jsqr/dist/jsQR.js")
	return evaluate[string](b, `{
		const side = 4 * document.querySelector(".qr").viewBox.baseVal.width, pen = new OffscreenCanvas(side, side).getContext("2d");
		pen.fillStyle = "white", pen.fillRect(0, 0, side, side);
		pen.fillStyle = "black", pen.scale(4, 4), pen.fill(new Path2D(document.querySelector(".qr path").getAttribute("d")));
		jsQR(pen.getImageData(0, 0, side, side).data, side, side).data
	}`)
}

const findFaults = `axe.run({resultTypes: ["violations"]}).then(result => [
	...result.violations.flatMap(v => v.nodes.map(n => v.id + " (" + v.impact + "): " + n.html)),
	...(document.documentElement.scrollWidth > innerWidth ? ["the page scrolls sideways"] : []),
])`

// audit fails on any violation that axe-core finds, and on a page wider than its window.
func (b *tab) audit(name string) {
	b.t.Helper()
	b.allowScript(true) // for axe-core; the page's own has had its chance
	defer b.allowScript(b.script)
	b.load("axe-core/axe.min.js")
	for _, l := range looks[:2] {
		b.emulate(l)
		for _, fault := range evaluate[[]string](b, findFaults) {
			b.t.Errorf("%s at %v: %s", name, l, fault)
		}
	}
	if *screenshots != "" {
		b.photograph(name)
	}
	b.emulate(looks[0])
}

func (b *tab) photograph(name string) {
	b.t.Helper()
	for _, l := range looks {
		b.emulate(l)
		evaluate[bool](b, `scrollTo(0, 0), true`)
		picture, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
		Check(b.t, err)
		Check(b.t, os.WriteFile(filepath.Join(*screenshots, fmt.Sprintf("%s-%d-%s.png", name, l.width, l.scheme)), picture, 0o600))
	}
}
