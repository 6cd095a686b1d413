package view

import (
	"encoding/hex"
	"fmt"
	"math"
	"strings"
)

// WCAG 2 asks for these contrast ratios.
const (
	textContrast  = 4.5
	shapeContrast = 3
)

type rgb [3]uint8

var (
	white        = rgb{255, 255, 255}
	black        = rgb{}
	defaultColor = rgb{0x4f, 0x46, 0xe5}

	// The backgrounds in base.css on which accent text is hardest to read.
	dimmestLight  = rgb{0xe0, 0xe0, 0xe6}
	brightestDark = rgb{0x30, 0x30, 0x38}
	darkSurface   = rgb{0x17, 0x17, 0x1b}
)

// palette is the brand colour adapted to one colour scheme.
type palette struct {
	fill   rgb // buttons
	onFill rgb // text on fill
	hover  rgb // fill under the pointer
	accent rgb // links and focus rings
}

// theme keeps pages readable whatever colour the operator picks.
type theme struct{ light, dark palette }

func newTheme(color string) theme {
	brand := defaultColor
	if b, err := hex.DecodeString(strings.TrimPrefix(color, "#")); err == nil && len(b) == len(brand) {
		brand = rgb(b)
	}
	return theme{
		light: newPalette(brand, brand.toward(black, dimmestLight, textContrast)),
		dark:  newPalette(brand.toward(white, darkSurface, shapeContrast), brand.toward(white, brightestDark, textContrast)),
	}
}

func newPalette(fill, accent rgb) palette {
	// Every colour that fails against white passes against black.
	if contrast(fill, white) < textContrast {
		return palette{fill: fill, onFill: black, hover: fill.mix(white, 0.15), accent: accent}
	}
	return palette{fill: fill, onFill: white, hover: fill.mix(black, 0.12), accent: accent}
}

func (t theme) css() string {
	return t.light.css() + "\n@media (prefers-color-scheme: dark) { " + t.dark.css() + " }\n"
}

func (p palette) css() string {
	return fmt.Sprintf(":root { --fill: %s; --on-fill: %s; --fill-hover: %s; --accent: %s; }", p.fill, p.onFill, p.hover, p.accent)
}

// favicon is an arched door in the brand colour.
func (t theme) favicon() string {
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32"><rect width="32" height="32" rx="8" fill="%s"/>`+
		`<path d="M10 25V14a6 6 0 0 1 12 0v11z" fill="%s"/></svg>`, t.light.fill, t.light.onFill)
}

func (c rgb) String() string { return "#" + hex.EncodeToString(c[:]) }

// toward moves c just far enough toward end to stand out from the background.
func (c rgb) toward(end, background rgb, ratio float64) rgb {
	for percent := range 100 {
		if m := c.mix(end, float64(percent)/100); contrast(m, background) >= ratio {
			return m
		}
	}
	return end
}

func (c rgb) mix(other rgb, share float64) rgb {
	for i := range c {
		c[i] = uint8(math.Round(float64(c[i])*(1-share) + float64(other[i])*share))
	}
	return c
}

// contrast is the ratio that WCAG 2 defines, from 1 to 21.
func contrast(a, b rgb) float64 {
	x, y := a.luminance()+0.05, b.luminance()+0.05
	return max(x, y) / min(x, y)
}

func (c rgb) luminance() (sum float64) {
	for i, weight := range [3]float64{0.2126, 0.7152, 0.0722} {
		if v := float64(c[i]) / 255; v <= 0.04045 {
			sum += weight * v / 12.92
		} else {
			sum += weight * math.Pow((v+0.055)/1.055, 2.4)
		}
	}
	return sum
}
