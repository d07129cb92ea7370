# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2154
# Part of tests/guest/vramctl/systemd.sh: the flight recorder's unit, and the commands that reports advise.

is_keeping() {
	[[ $(journalctl -q -u vramtrace-flight) == *'keeping the last 20 s'* ]]
}

has_saved() {
	[[ $(journalctl -q -u vramtrace-flight) == *'saved /var/lib/vramtrace/'* ]]
}

echo 'VRAMTRACE_FLIGHT_OPTIONS=--last 20s' >/etc/default/vramtrace
succeeds "the flight recorder's unit starts" systemctl start vramtrace-flight.service
await 60 is_keeping || bail "no flight recorder: $(journalctl -u vramtrace-flight | tail)"
like "it has no capability left, and runs under a filter" \
	"$(<"/proc/$(systemctl show -P MainPID vramtrace-flight)/status")" 'CapPrm:.0{16}.*NoNewPrivs:.1.Seccomp:.2'
start game vramctl run -- tenant 4
pause 1
systemctl reload vramtrace-flight.service
eventually "a reload saves" has_saved
run "${player[@]}" vramtrace report /var/lib/vramtrace/flight-*-asked.db
like "a recording that a player can read, with the jobs" "$out$err" '^VRAM is not the cause: tenant\['
systemctl stop vramtrace-flight.service
is "the unit stops cleanly" "$(systemctl show -P Result vramtrace-flight)" success

mapfile -t advised < <(grep -ao "'vramctl [^']*'" "$RUN/vramtrace" | tr -d "'" | sort -u)
compare "reports advise vramctl commands" "${#advised[@]}" '>=' 3
for command in "${advised[@]}"; do
	typed=${command/PROGRAM/true}
	# shellcheck disable=SC2086 # its words
	succeeds "'$command' runs" ${typed/CGROUP/${group[game]}}
done
stop game
