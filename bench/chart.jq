# SPDX-License-Identifier: GPL-2.0-only
# An SVG bar chart of modelled GPU time against the bound.
include "results";
include "table";

def left: 190;
def top: 76;
def row: 28;
def colours: { stock: "#b5651d", patched: "#1f6fb2" };

def text($x; $y; $anchor): @html "<text x=\"\($x)\" y=\"\($y)\" text-anchor=\"\($anchor)\">\(.)</text>";

def box($x; $y; $width; $kernel):
	"<rect x=\"\($x)\" y=\"\($y)\" width=\"\($width | round)\" height=\"11\" fill=\"\(colours[$kernel])\"/>";

def bar($y; $scale; $kernel):
	.[$kernel] | box(left; $y; . * $scale; $kernel), (. as $ratio | fixed(2) | text(left + $ratio * $scale + 4 | round; $y + 10; "start"));

results | workloads
| map(select(.group != "low" and has_bound and has_same_work)
	| .patched.whole.bound_ms as $bound
	| { name, stock: (.stock.whole.modelled_ms / $bound), patched: (.patched.whole.modelled_ms / $bound) })
| sort_by(.patched / .stock)
| (520 / (map(.stock, .patched) | max)) as $scale
| (top + length * row + 12) as $height
| "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"760\" height=\"\($height)\" font-family=\"sans-serif\" font-size=\"11\">",
"<rect width=\"100%\" height=\"100%\" fill=\"white\"/>",
"<text x=\"16\" y=\"24\" font-size=\"15\">Modelled GPU time, as a multiple of the bound (lower is better)</text>",
box(left; 38; 11; "stock"), ("stock kernel" | text(left + 16; 48; "start")),
box(left + 110; 38; 11; "patched"), ("with the series" | text(left + 126; 48; "start")),
(to_entries[] | (top + .key * row) as $y | .value
	| (.name | text(left - 8; $y + 15; "end")), bar($y; $scale; "stock"), bar($y + 12; $scale; "patched")),
(left + $scale | round
	| "<path d=\"M\(.) \(top - 6)V\($height - 10)\" stroke=\"#333\" stroke-dasharray=\"3\"/>",
	(. as $x | "bound" | text($x; top - 10; "middle"))),
"</svg>"
