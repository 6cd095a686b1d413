package browser

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/chromedp/chromedp"
)

func TestBrowserReachesLoopback(t *testing.T) {
	server := httptest.NewServer(http.NotFoundHandler())
	defer server.Close()
	reply, err := chromedp.RunResponse(New(t), chromedp.Navigate(server.URL))
	if err != nil || reply.Status != http.StatusNotFound {
		t.Fatalf("got %+v, %v; want the server's 404", reply, err)
	}
}
