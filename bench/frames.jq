# SPDX-License-Identifier: GPL-2.0-only
# Frame times of one set-up, as
#   { setup, moved_bytes, events: [[seconds, text]], programs: [{ name, ideal_ms, frames: [[seconds, ms]] }] }
# where a frame's seconds are those of its end. events and ideal_ms are optional.
include "table";

def setups: ["stock", "stock, boosted", "series", "series, boosted"];

# Takes a program. Gives null if it has no frames.
def frame_stats:
	[.frames[][1]] | sort
	| if . == [] then null else { mean: (add / length), p99: .[((99 * length + 99) / 100 | floor) - 1], worst: .[-1] } end;

def scored_phases: [.phases[] | select(.name | startswith("setup") | not)];

# Takes the output of vramload --frames.
def from_vramload($setup):
	scored_phases as $phases
	| $phases[0].start_ns as $start
	| {
		$setup,
		moved_bytes: ([$phases[].whole.moved_bytes] | add),
		events: [$phases[] | [(.start_ns - $start) / 1e9, (.name | gsub("-"; " "))]],
		programs: [$phases[0].clients | keys_unsorted[] as $name | [$phases[].clients[$name]]
			| ([.[] | select(.ideal_frame_ns) | { ms: (.ideal_frame_ns / 1e6), count: (.frame_log | length) }]) as $ideals
			| ([$ideals[].count] | add // 0) as $count
			| {
				$name,
				ideal_ms: (if $count > 0 then [$ideals[] | .ms * .count] | add / $count else null end),
				frames: [.[].frame_log[] | [(.[0] - $start) / 1e9, .[1] / 1e6]]
			}
			| select(.frames != [])]
	};

def program($name): first(.programs[] | select(.name == $name)) // { frames: [] };

def program_names: reduce .[].programs[].name as $name ([]; if any(. == $name) then . else . + [$name] end);

# Takes a list of set-ups.
def frame_table:
	. as $all
	| [["Simulated frame time", .[].setup]]
	+ [program_names[] as $name | (["mean", "mean"], ["p99", "99th percentile"], ["worst", "worst"]) as [$key, $title]
		| ["\($name | printable): \($title)",
			($all[] | program($name) | frame_stats[$key] | if . then "\(fixed(1)) ms" else "-" end)]]
	+ [["Moved", (.[].moved_bytes | if . then "\(mib) MiB" else "-" end)]]
	| table(1);
