package view

import (
	"fmt"
	"image/color"
	"strings"

	"github.com/boombuler/barcode/qr"
)

// quietZone is the blank margin, in modules, that scanners need.
const quietZone = 4

// QR is a QR code as an SVG path on a square grid.
type QR struct {
	Size int
	Path string
}

// QR draws the enrolment URI.
func (e TOTPSetup) QR() (QR, error) {
	code, err := qr.Encode(e.URI, qr.M, qr.Auto)
	if err != nil {
		return QR{}, fmt.Errorf("draw a QR code: %w", err)
	}
	side := code.Bounds().Dx()
	dark := func(x, y int) bool {
		return x < side && color.GrayModel.Convert(code.At(x, y)) == color.Gray{}
	}
	var path strings.Builder
	for y := range side {
		for x := 0; x < side; x++ {
			start := x
			for dark(x, y) {
				x++
			}
			if x > start {
				fmt.Fprintf(&path, "M%d %dh%dv1H%dz", start+quietZone, y+quietZone, x-start, start+quietZone)
			}
		}
	}
	return QR{Size: side + 2*quietZone, Path: path.String()}, nil
}
