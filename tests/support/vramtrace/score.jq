# SPDX-License-Identifier: GPL-2.0-only
# Compares a report, the input, with the workload's first line, with what vramload saw, and with $truth.

# How far a time is from the truth, where 1 is all that is allowed: $share of it, or 1 ms.
def miss($got; $true; $share): if $got then ($got - $true | fabs) / ([$true * $share, 1e6] | max) else 1e9 end;

def frames($of): [.phases[].clients[$of].frame_log[]?[1]][1:];
def mean: add / length;

($run[0] | frames($client)) as $frames
| ([$resident, $period * 1000] | max) as $alone
# A game that has enough loses nothing to VRAM, whatever else slows it. Nor is its wait for its turn a loss.
| (if $remedy == "none" then 0
   else [1 - $alone / ($frames | mean), ($truth | .blocked_ns + .waiting_ns + .slowed_ns) / ($frames | add)] | min end) as $lost
| ($run[0].phases | last.clients[$client].spilled_bytes) as $spilled
| [if $culprit == "-" then null else $culprit end,
   if $remedy == "restart" and $spilled == 0 then "close" else $remedy end] as $cause
| ($remedy != "none" and ($frames | max) - $alone >= 8e6) as $stuttered
| [(select($lost >= 0.005 or $stuttered) | [$client] + $cause), (select($lost < 0.03) | [null, null, "none"])] as $right
| (.blame | [.victim.name, .culprit.name, .remedy]) as $said
| (.processes[] | select(.name == $client)) as $times
| {$name, $kind, lost_percent: ($lost * 1000 | round / 10), $said, right: any($right[]; . == $said),
   enough: ($remedy == "none"), blamed: .blame.vram_is_cause,
   times: ($times | [.blocked_ns, .waiting_ns, .slowed_ns]), truth: ($truth | [.blocked_ns, .waiting_ns, .slowed_ns]),
   blocked: miss($times.blocked_ns; $truth.blocked_ns; 0.1),
   waiting: miss($times.waiting_ns; $truth.waiting_ns; 0.1),
   slowed: (if $truth.resident_jobs >= 8 and $times.peak_evicted_bytes > 0
	then miss($times.slowed_ns; $truth.slowed_ns; 0.25) else null end),
   # A game without a cap shows on its own clock what it lost in all, with no help from the kernel.
   sum: (if $period == 0 and $lost >= 0.05 and $times.slowed_ns
	then miss($times | .blocked_ns + .waiting_ns + .slowed_ns; $frames | map(. - $alone) | add; 0.25) else null end),
   # The game's frame time after the remedy, as a share of what it was. After a restart, that of the new process.
   remedied: ($remedied[0] | if . == null then null
	else (frames(if $said[2] == "restart" then "again" else $client end) | mean) / ($frames | mean) end)}
