package main

import (
	"fmt"
	"html"
	"slices"
	"strings"
)

// The chart's geometry, in pixels, and its colours. They are middle tones on no
// background, because an embedded image cannot know the colour of its page.
const (
	chartWidth, chartTop = 860, 40
	rowHeight, barHeight = 40, 13
	barLeft, barWidth    = 310, 360

	oursColour, peerColour, textColour = "#2f81f7", "#8c959f", "#737d88"
)

// chart draws a pair of bars for each row with a peer. Times span orders of
// magnitude, so each pair is scaled to its slower side.
func chart(results []result) string {
	results = slices.DeleteFunc(slices.Clone(results), func(r result) bool { return r.row.faster == 0 })
	var b strings.Builder
	text := func(x, y int, style, content string) {
		fmt.Fprintf(&b, "<text x=\"%d\" y=\"%d\" %s>%s</text>\n", x, y, style, html.EscapeString(content))
	}
	fmt.Fprintf(&b, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" role="img" `+
		`font-family="system-ui, Helvetica, Arial, sans-serif" font-size="13" fill="%s">`+"\n",
		chartWidth, chartTop+rowHeight*len(results), textColour)
	b.WriteString("<title>The time that fsconv and its peers take</title>\n")
	text(8, 20, `font-weight="600"`, "Work")
	text(barLeft-12, 20, `font-weight="600" text-anchor="end"`, "Speed-up")
	text(barLeft, 20, "", "Time to a synced result; shorter is better. Each pair has its own scale.")
	for i, r := range results {
		top, longest := chartTop+i*rowHeight, max(r.ours.Time, r.peer.Time)
		bar := func(y int, c cost, colour, label string) {
			width := max(2, int(barWidth*c.Time/longest))
			fmt.Fprintf(&b, `<rect x="%d" y="%d" width="%d" height="%d" rx="2" fill="%s"/>`+"\n", barLeft, y, width, barHeight, colour)
			text(barLeft+width+6, y+barHeight-2, `font-size="12"`, label+": "+seconds(c))
		}
		text(8, top+barHeight+5, "", r.row.work)
		text(barLeft-12, top+barHeight+5, `font-weight="600" text-anchor="end" fill="`+oursColour+`"`, times(r.speedup()))
		bar(top, r.ours, oursColour, "fsconv")
		bar(top+barHeight+2, r.peer, peerColour, r.peerName())
	}
	b.WriteString("</svg>\n")
	return b.String()
}
