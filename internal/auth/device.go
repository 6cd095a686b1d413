package auth

import "strings"

// Each list is in the order to try, since user agents name their rivals too.
var (
	browsers = [][2]string{
		{"Edg", "Edge"}, {"OPR/", "Opera"}, {"SamsungBrowser/", "Samsung Internet"}, {"Firefox/", "Firefox"}, {"FxiOS/", "Firefox"},
		{"CriOS/", "Chrome"}, {"Chrome/", "Chrome"}, {"Safari/", "Safari"}, {"curl/", "curl"}, {"okhttp/", "Android app"}, {"CFNetwork/", "Apple app"},
	}
	systems = [][2]string{
		{"iPhone", "iPhone"}, {"iPad", "iPad"}, {"Android", "Android"}, {"Windows", "Windows"},
		{"CrOS", "ChromeOS"}, {"Macintosh", "macOS"}, {"Linux", "Linux"},
	}
)

// Device describes a user agent in a few words of our own, such as "Firefox on Windows".
func Device(userAgent string) string {
	var parts []string
	for _, list := range [][][2]string{browsers, systems} {
		for _, known := range list {
			if strings.Contains(userAgent, known[0]) {
				parts = append(parts, known[1])
				break
			}
		}
	}
	if len(parts) == 0 {
		return "Unknown device"
	}
	return strings.Join(parts, " on ")
}
