# SPDX-License-Identifier: GPL-2.0-only
# The demo's table, from vramload's results on each kernel.
include "results";
include "table";

def row($title; figure): [$title, (.stock, .patched | figure)];

def in_vram: "\(100 * .resident_bytes / .allocated_bytes | floor)%";

def game($phase; $title):
	row("\($title): game in VRAM"; .phases[$phase].clients.game | in_vram),
	row("\($title): modelled GPU time of a game frame";
		"\(.phases[$phase].clients.game.modelled_ms | fixed(2)) ms");

results[0] | [
	["", "Stock", "Patched"],
	row("Both active: moved after start-up"; "\(.phases[1].whole.moved_bytes | mib) MiB"),
	row("Both active: desktop in VRAM"; .phases[1].clients.desktop | in_vram),
	game(1; "Both active"),
	game(2; "Desktop idle"),
	game(3; "Desktop gone"),
	row("Data errors"; .data_errors)
] | table(1)
