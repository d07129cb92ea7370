# SPDX-License-Identifier: GPL-2.0-only
# Numbers and tables that read well both on a terminal and as Markdown.

def spaces($count): if $count > 0 then " " * $count else "" end;

def printable: tostring | gsub("[\\x00-\\x1f\\x7f-\\x9f|]"; "?");

def fixed($digits):
	pow(10; $digits) as $scale
	| (. * $scale | round) as $all
	| "\($all / $scale | floor).\($all % $scale + $scale | tostring | .[1:])";

def mib: . / 1048576 | if . > 0 and . < 10 then fixed(1) else round | tostring end;

# Takes rows, the first of them the header. The first $labels columns are aligned left.
def table($labels):
	map(map(tostring))
	| (transpose | map([3, (.[] | length)] | max)) as $widths
	| [.[0], ($widths | to_entries | map("-" * (.value - 1) + if .key < $labels then "-" else ":" end)), .[1:][]]
	| map(to_entries
		| map(spaces($widths[.key] - (.value | length)) as $gap
			| if .key < $labels then .value + $gap else $gap + .value end)
		| "| \(join(" | ")) |")
	| join("\n") + "\n";

def hot_spilled: [.clients[].hot_spilled_bytes] | add;
