# SPDX-License-Identifier: GPL-2.0-only
# Reads the files that `play` leaves.

# The text of "readings", as {MOMENT: {NAME: VALUE}}.
def readings:
	reduce (split("\n")[] | select(. != "") | split(" ")) as [$moment, $name, $value]
		({}; .[$moment][$name] = ($value | tonumber));

# The seconds at which MangoHud logged each frame. Its "frametime" column has changed its unit
# from one release to the next, so "elapsed" is used.
def frame_ends:
	split("\n") | map(split(","))
	| (map(.[0]) | index("fps") // error("a MangoHud log names no columns")) as $header
	| (.[$header] | index("elapsed") // error("a MangoHud log lacks \"elapsed\"")) as $column
	| [.[$header + 1:][] | select(length > 0) | .[$column] | tonumber / 1e9];

# A MangoHud log as [END_SECONDS, FRAME_MS] for each frame that overlaps the measured time.
def frames($name; $readings):
	frame_ends
	| ($readings.logged[$name] - last - $readings.start.time) as $shift
	| [range(1; length) as $i | [.[$i] + $shift, (.[$i] - .[$i - 1]) * 1000]]
	| map(select(.[0] > 0 and .[0] - .[1] / 1000 < $readings.end.time - $readings.start.time)
		| map(. * 1e4 | round / 1e4));

# The start of the run and of each phase in the hog's report, and the end. The time that the hog
# takes to allocate is not counted.
def hog_events($hog; $readings):
	($readings.roomy.time - $readings.start.time) as $start
	| [0, $start, foreach $hog.phases[] as $phase ($start; . + $phase.whole.duration_ns / 1e9)]
	| [., ["no hog", ($hog.phases[].name | "\(.) hog"), "hog exits"]] | transpose;

# The rest take the readings as their input.

def rise($name): .end[$name] - .start[$name];

def of_card($bytes): $bytes / .card.bytes * 100;

# The percentage of the measured time that lies between the first frame's start and the last one's end.
def covered($frames):
	rise("time") as $length
	| (([$frames[-1][0], $length] | min) - ([($frames[0] | .[0] - .[1] / 1000), 0] | max)) / $length * 100;

# The frames before the hog starts.
def while_roomy($frames): (.roomy.time - .start.time) as $until | $frames | map(select(.[0] <= $until));

def mean_while_roomy($frames): while_roomy($frames) | map(.[1]) | add / length;

def gpu_ms_while_roomy($frames):
	(.roomy["supertuxkart.busy_ns"] - .start["supertuxkart.busy_ns"]) / 1e6 / (while_roomy($frames) | length);

# Of one moment: the size of all buffers that ask for VRAM.
def wanted_bytes: .resident_bytes + .evicted_bytes;
