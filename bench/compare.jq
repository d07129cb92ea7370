# SPDX-License-Identifier: GPL-2.0-only
# The tables of compare, from each workload's set-ups in the format of frames.jq.
include "table";
include "frames";

def setup($name): first(.[] | select(.setup == $name)) // null;

def cell(figure): if . == null then "-" elif .failed then "failed" else figure // "-" end;

def times($name): program($name) | frame_stats // empty | [.mean, .p99, .worst | fixed(1)] | join(" / ");

def ideal($name): first(.[] | program($name).ideal_ms // empty) // null;

def mean($setup; $name): setup($setup) // empty | program($name) | frame_stats // empty | .mean;

def frame_times:
	[["Workload", "Program", setups[], "ideal"]]
	+ [.[] | . as $runs | program_names[] as $name
		| [.[0].workload, $name, (setups[] as $setup | $runs | setup($setup) | cell(times($name))),
			(ideal($name) | if . then fixed(1) else "-" end)]]
	| table(2);

def moved:
	[["Workload", setups[]]] + map([.[0].workload, (setups[] as $setup | setup($setup) | cell(.moved_bytes | mib))])
	| table(1);

# Takes [{ where, value }].
def spread($title):
	select(. != []) | sort_by(.value)
	| [$title, (.[0], .[length / 2 | floor], .[length * 0.9 | floor] | .value | fixed(2)), (.[-1] | "\(.value | fixed(2)) (\(.where))"),
		"\(map(select(.value > 1.05)) | length) of \(length)"];

def game_against(reference):
	[.[] | { where: .[0].workload, value: (mean("series"; "game") / reference) }];

def anyone_against($series; $stock):
	[.[] | program_names[] as $name
		| { where: "\(.[0].workload): \($name)", value: (mean($series; $name) / mean($stock; $name)) }];

# Whether stock keeps a program below half of VRAM, which is faster with the more that the series gives it.
def stock_starves:
	setup("stock") as $stock | setup("series") as $series
	| any(program_names[] as $name | select($name != "game") | $stock.resident[$name] as $held
		| $held < $stock.vram_bytes / 2 and $held < $series.resident[$name]
			and mean("series"; $name) < 0.98 * mean("stock"; $name); .);

def ratios:
	[["Mean frame on the series", "Best", "Median", "90%", "Worst", "Above 1.05"],
		(game_against([mean("stock", "stock, boosted"; "game")] | min // empty)
			| spread("The game, against the better stock")),
		(game_against(ideal("game") // empty) | spread("The game, against its ideal")),
		(anyone_against("series"; "stock") | spread("Any program, against stock")),
		(map(select(stock_starves | not)) | anyone_against("series"; "stock")
			| spread("The same, where stock starves no rival")),
		(anyone_against("series, boosted"; "stock, boosted") | spread("Any program, both boosted"))]
	| table(1);

def misses:
	[.[] | setup("series") | select(.failed or .unmet != [])
		| "- \(.workload): \(if .failed then "could not be played" else .unmet | join("; ") end)" | printable]
	| if . == [] then "None." else join("\n") end;

[inputs] | group_by(.workload)
| "Simulated frame times on an \(first(.[][].card // empty) // "unknown card"), in ms: mean / 99th percentile / worst\n", frame_times,
"MiB moved\n", moved,
"Ratios\n", ratios,
"Right results that the series misses\n", misses
