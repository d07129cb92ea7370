# SPDX-License-Identifier: GPL-2.0-only
# The benchmark's tables.
include "results";
include "table";

def at_rest(figure): [.phases[].tail | figure] | add;

def counts:
	[["Scenario", "Moved: stock", "series", "bound", "Hot outside: stock", "series",
		"Last move, s", "Data errors"]]
	+ map([title, (.stock, .patched | .whole.moved_bytes | mib), (.patched.whole.bound_moved_bytes | mib),
		(.stock, .patched | .phases[-1] | hot_spilled | mib),
		([.patched.phases[].last_move_ns] | max / 1e9 | fixed(1)),
		.stock.data_errors + .patched.data_errors])
	| table(1);

def against_stock: .patched.whole.modelled_ms / .stock.whole.modelled_ms;
def against_bound: .patched.whole | .modelled_ms / .bound_ms;
def against_bound_at_rest: .patched | at_rest(.modelled_ms) / at_rest(.bound_ms);

def times:
	[["Scenario", "Stock", "Series", "Bound", "Series/stock", "Series/bound", "At rest"]]
	+ map([title, (.stock.whole.modelled_ms, .patched.whole.modelled_ms | fixed(2)),
		(if has_bound then .patched.whole.bound_ms | fixed(2) else "-" end),
		(if has_same_work then against_stock | fixed(2) else "-" end),
		(if has_bound then against_bound, against_bound_at_rest | fixed(2) else "-", "-" end)])
	| table(1);

# Each active client of each phase, at rest.
def clients:
	[.stock.phases, .patched.phases] | transpose[] | . as [$stock, $patched]
	| $patched.clients | to_entries[] | select(.value.modelled_ms > 0)
	| { phase: $patched.name, client: .key, stock: $stock.clients[.key].modelled_ms,
		series: .value.modelled_ms, bound: .value.bound_ms };

def loses_to_stock: has_same_work and against_stock > 1.02;
def stock_starves: any(clients; .stock > 1.05 * .bound and .stock > 1.05 * .series);

def fairness:
	[["Scenario", "Phase", "Client", "Stock", "Series", "Bound"]]
	+ [.[] | select(loses_to_stock) | title as $title | clients
		| [$title, .phase, .client, (.stock, .series, .bound | fixed(2))]]
	| table(3);

# Takes [{ where, value }].
def verdict($measure; $limit; show):
	max_by(.value) as $worst
	| map(select(.value > $limit)) as $misses
	| [$measure, ($limit | show), "\($worst.value | show) (\($worst.where))",
		if $misses == [] then "met" else "missed in \($misses | length) of \(length)" end,
		($misses | map("\(.where) \(.value | show)") | join(", "))];

def each(condition; figure): workloads | map(select(condition) | { where: title, value: figure });

# Phases that create nothing. The bound knows nothing of suspend or of contiguous ranges.
def recoveries:
	[workloads[] | select(.name | IN("suspend", "scanout") | not) | title as $title
		| .patched.phases[] | select(.created_bytes == 0 and .whole.bound_moved_bytes > 0)
		| { where: "\($title): \(.name)", value: (.whole | .moved_bytes / .bound_moved_bytes) }];

def stalls:
	[.[] | select(.name == "stall") | .patched.phases[1:][] | { where: .name, value: .stall_bytes }];

def submissions:
	[.[] | select(.name | startswith("submit-")) | . as $run
		| .patched.phases[-1].clients | keys[] as $client
		| [$run.stock, $run.patched | .phases[-1].clients[$client] | .submit_ns / .frames]
		| { where: "\($run.name): \($client)", stock: .[0], series: .[1], value: (.[1] / .[0]) }];

def scalings: map(select(.group == "scaling")) | sort_by(.patched.buffers);

# The cost over log n, against the same for the fewest buffers.
def growths:
	[scalings | map(.patched) | .[0] as $first | .[1:][]
		| ("set_priority_ns", "displace_ns", "return_ns") as $key
		| { where: "\($key | rtrimstr("_ns")) at \(.buffers)",
			value: (.[$key] / $first[$key] * ($first.buffers | log) / (.buffers | log)) }];

def memory:
	[scalings[] | select(.stock) | { where: "slab", value: (.patched.slab_bytes_each - .stock.slab_bytes_each) }]
	+ [.[] | select(.group == "sizes") | { where: "structures", value: (.patched.bytes - .stock.bytes) }];

def crowds: map(select(.group == "clients")) | sort_by(.patched.clients);

def verdicts: [
	(each(has_bound; against_bound) | verdict("Modelled time / bound, whole run"; 1.05; fixed(2))),
	(each(has_bound; against_bound_at_rest) | verdict("Modelled time / bound, at rest"; 1.05; fixed(2))),
	(each(has_same_work and (loses_to_stock and stock_starves | not); against_stock)
		| verdict("Modelled time / stock"; 1.02; fixed(2))),
	(each(.name != "working-set"; [.patched.phases[] | select(.whole.duration_ns >= 4e9) | .tail.moved_bytes] | add // 0)
		| verdict("MiB moved at rest"; 0; mib)),
	(recoveries | verdict("Moved to recover / least"; 1.1; fixed(2))),
	(stalls | verdict("MiB that a submission can wait for"; 16 * 1048576; mib)),
	(submissions | verdict("Cost of a submission / stock"; 1.02; fixed(3))),
	(growths | verdict("Growth of a cost / growth of log n"; 1; fixed(2))),
	([crowds[] | select(.stock) | { where: "\(.name) clients", value: (.patched.create_ns / .stock.create_ns) }]
		| verdict("Cost of a buffer in full VRAM / stock"; 2; fixed(2))),
	([crowds[] | { where: "\(.name) clients", value: (.patched.delay_ns / 1e6) }]
		| verdict("Longest delay of a bystander, ms"; 0.2; fixed(2))),
	(memory | verdict("Added bytes for each buffer"; 96; tostring))
];

results
| "Exact counts, in MiB. Hot bytes are those at the end.\n", (workloads | counts),
"Modelled GPU time, in ms for each 1/60 s on an \(workloads[0].patched.card)\n", (workloads | times),
"Where the series is slower than stock: each client's modelled ms a frame, at rest\n", (workloads | fairness),
"Guest instructions for a submission\n",
([["Case", "Stock", "Series", "Ratio"]]
	+ (submissions | map([.where, (.stock, .series | round), (.value | fixed(3))])) | table(1)),
"Guest instructions for an operation\n",
([["Buffers", "Set a priority", "Allocate and displace", "Bring back and displace"]]
	+ (scalings | map(.patched | [.buffers, .set_priority_ns, .displace_ns, .return_ns])) | table(0)),
"Guest instructions with many clients\n",
([["Clients", "Buffers", "Create a buffer: stock", "series", "Longest delay"]]
	+ (crowds | map([.patched.clients, .patched.buffers, .stock.create_ns // "-",
		.patched.create_ns, .patched.delay_ns])) | table(0)),
"Targets\n",
(verdicts
	| ([["Measure", "At most", "Worst", "Result"]] + map(.[:4]) | table(4)),
	(.[] | select(.[4] != "") | "- \(.[0]): \(.[4])"))
