# SPDX-License-Identifier: GPL-2.0-only
# An SVG chart of $program's frame time over time, with one panel for each set-up.
include "table";
include "frames";

def left: 64;
def width: 670;
def top: 84;
def height: 110;
def pitch: 150;
def colour: { "stock": "#b5651d", "stock, boosted": "#7a7a7a", "series": "#1f6fb2" }[.] // "#2a8a5b";

def text($x; $y; $style):
	@html "<text x=\"\($x | round)\" y=\"\($y | round)\" " + $style + @html ">\(printable)</text>";

def rule($x; $y; $dx; $dy; $style): "<path d=\"M\($x | round) \($y | round)l\($dx) \($dy)\" \($style)/>";

# The step of an axis up to this value: 1, 2 or 5 times a power of ten.
def step($most_ticks):
	(. / $most_ticks) as $least | pow(10; $least | log10 | floor) as $unit
	| first((1, 2, 5, 10) * $unit | select(. >= $least));

# A pixel shows the slowest frame that ends in it, so that no stutter is lost.
def curve($seconds; $ms; $y):
	reduce .[] as [$at, $time] ([]; ([$at, 0] | max / $seconds * width | round) as $x | .[$x] = ([.[$x], $time] | max))
	| [to_entries[] | select(.value) | "\(left + .key),\($y + height * (1 - ([.value / $ms, 1] | min)) | fixed(1))"]
	| join(" ");

def panel($y; $seconds; $ms):
	(program($program) | frame_stats) as $stats
	| (.setup | colour) as $colour
	| (.setup | text(left; $y - 8; "font-weight=\"bold\" fill=\"\($colour)\"")),
	($stats // empty | "\(1000 / .mean | round) frames a second; the slowest frame took \(.worst | fixed(1)) ms"
		| text(left + width; $y - 8; "text-anchor=\"end\"")),
	(range(0; $ms * 1.001; $ms | step(4)) | ($y + height * (1 - . / $ms)) as $at
		| rule(left; $at; width; 0; "stroke=\"#ddd\""),
		("\(.) ms" | text(left - 6; $at + 4; "text-anchor=\"end\""))),
	(.events // [] | .[1:][] | (left + .[0] / $seconds * width) as $x
		| rule($x; $y; 0; height; "stroke=\"#999\" stroke-dasharray=\"3\""),
		(.[1] | text($x + 4; $y + height - 5; "fill=\"#555\""))),
	"<polyline fill=\"none\" stroke=\"\($colour)\" stroke-width=\"1.5\" points=\"\(program($program).frames | curve($seconds; $ms; $y))\"/>";

[inputs]
| [.[] | program($program).frames[]] as $frames
| if $frames == [] then "no set-up has frames of \($program | tojson)\n" | halt_error(1) else . end
| ([$frames[][0], 0.001] | max) as $seconds
# One freeze must not flatten all the rest: the line then leaves at the top, and the text names it.
| ([.[] | program($program) | frame_stats // empty] | [(map(.worst) | max), 4 * (map(.p99) | max)] | min
	| step(4) as $step | (. / $step | ceil) * $step) as $ms
| (top + length * pitch) as $bottom
| "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"760\" height=\"\($bottom)\" font-family=\"sans-serif\" font-size=\"12\">",
"<rect width=\"100%\" height=\"100%\" fill=\"white\"/>",
("How long each frame of the \($program) takes" | text(16; 26; "font-size=\"16\"")),
("Lower is faster, and a spike is a stutter. The times are simulated." | text(16; 46; "fill=\"#555\"")),
(to_entries[] | (top + .key * pitch) as $y | .value | panel($y; $seconds; $ms)),
(range(0; $seconds; $seconds | step(12)) | . as $at
	| "\(. * 1000 | round / 1000) s" | text(left + $at / $seconds * width; $bottom - 22; "text-anchor=\"middle\"")),
"</svg>"
