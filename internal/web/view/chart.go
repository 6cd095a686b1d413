package view

import "time"

// Series is a count for each of some consecutive days.
type Series struct {
	Name   string
	First  time.Time
	Counts []int
}

// Chart is a series laid out as bars, ten units to a day and a hundred high.
type Chart struct {
	Name       string
	Total, Top int // Top is the count at full height
	Width      int
	From, To   string
	Bars       []Bar
}

// Bar is one day of a chart.
type Bar struct {
	Day    string
	Count  int
	X      int
	Y, Len float64
}

// Chart lays the series out.
func (s Series) Chart() Chart {
	c := Chart{Name: s.Name, Width: 10 * len(s.Counts), Top: 2}
	for _, n := range s.Counts {
		c.Total += n
		c.Top = max(c.Top, roundUp(n))
	}
	for i, n := range s.Counts {
		c.To = s.First.AddDate(0, 0, i).Format("2 Jan")
		length := float64(1000*n/c.Top) / 10
		if n > 0 {
			length = max(length, 1) // a quiet day must not look like an empty one
		}
		c.Bars = append(c.Bars, Bar{Day: c.To, Count: n, X: 10*i + 1, Y: 100 - length, Len: length})
	}
	c.From = s.First.Format("2 Jan")
	return c
}

// Half is the count at the middle grid line.
func (c Chart) Half() int { return c.Top / 2 }

// roundUp returns the next even, round number from n on, to label an axis.
func roundUp(n int) int {
	for scale := 1; ; scale *= 10 {
		for _, step := range []int{2, 4, 6, 8, 10} {
			if step*scale >= n {
				return step * scale
			}
		}
	}
}
