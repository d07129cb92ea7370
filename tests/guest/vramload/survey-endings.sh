#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Surveys that are refused, fail or are killed. However one ends, the policy's setting comes back.
[[ ${1:-} ]] || exec "$(dirname "$0")/../../../tools/lab/vm" --timed=rx6500xt --timeout 1100 -- bash "$0" in-guest
. "$(dirname "$0")/../../lib.sh"
. tests/support/vramload/survey.bash

SWITCH=/sys/module/ttm/parameters/residency_policy
GPU=/sys/kernel/debug/dri/0/softgpu
BOX=/sys/fs/cgroup/box
cp build/bin/vramload /run && PATH=/run:$PATH
eval "$FEWER_FRAMES"
# The link seems as slow as half a lane of PCIe 1, so that one trial is enough.
echo 'reader 16000 0' >"$GPU/loads"
mkdir "$BOX" && cd /tmp && mkfifo progress || exit

# start TEXT [WRAPPER...]: starts a survey in $BOX, and returns once it has printed TEXT.
start() {
	local line

	rm -f vramload-survey*
	(echo "$BASHPID" >"$BOX/cgroup.procs" && exec setsid "${@:2}" vramload --survey >page 2>progress) &
	survey=$!
	exec {progress}<progress
	while read -ru "$progress" line; do
		[[ $line != *"$1"* ]] || return 0
	done
	bail "the survey ended before '$1': $line"
}

# Sets $status and $out. The lock is held until the setting is back and the clients have gone.
await_end() {
	status=0
	wait "$survey" 2>/dev/null || status=$?
	flock -w 10 /dev/dri true || bail "a process of the survey is left"
	exec {progress}<&-
	out=$(<page)
}

# ends WHAT STATUS COMMAND...: COMMAND ends a survey that has turned the policy off.
ends() {
	local during

	start Playing
	sleep 0.2
	during=$(<"$SWITCH")
	eval "${*:3}"
	await_end
	is "$1: the policy is off, and then on again" "$during $(<"$SWITCH") $status" "N Y $2"
}

client() {
	grep -vx "$survey" "$BOX/cgroup.procs"
}

# shellcheck disable=SC2016 # for eval
{
	ends Ctrl-C 130 'kill -INT -- "-$survey"'
	like "it still reports, and says that it stopped" "$(<vramload-survey.txt)" 'Stopped .*interrupted'
	ends SIGTERM 143 'kill "$survey"'
	ends "a closed terminal" 129 'kill -HUP -- "-$survey"'
	ends Ctrl-Z 3 'kill -TSTP -- "-$survey"'
	ends SIGKILL 137 'kill -KILL "$survey"'
	ends "SIGKILL to the process group" 137 'kill -KILL -- "-$survey"'
	ends "a killed cgroup" 137 'echo 1 >"$BOX/cgroup.kill"'
	ends "a killed client" 3 'kill -KILL "$(client)"'
	like "the page names it" "$out" "Stopped .*'game' was killed"
	ends "a client that hangs" 3 'kill -STOP "$(client)"'
	like "the survey gives up within five minutes" "$out" 'Stopped +after 4\.[0-7] min: the time was up'
}

echo N >"$SWITCH"
start 'with the policy on'
refuses "a second survey" 'another survey is running' vramload --survey
read -r restorer < <(grep -l 'restore-polic[y]' /proc/[0-9]*/cmdline)
unlike "killing by name would miss the process that restores" \
	"$(tr '\0' ' ' <"$restorer"; cat "${restorer%/*}/comm")" vramload
during=$(<"$SWITCH")
kill -KILL "$survey"
await_end
is "a policy that was off is off again" "$during $(<"$SWITCH")" 'Y N'
echo Y >"$SWITCH"

start Playing setpriv --reuid 65534 --regid 65534 --clear-groups
kill "$survey"
await_end
like "a user's survey leaves the policy as it is" "$out" 'policy stayed on, since only root'
like "over a slow link, a frame reads little" "$out" 'Reads +7 MiB in each frame'

echo Y >"$GPU/drop_copies"
start Playing
cat <&"$progress" >/dev/null
await_end
like "a lost copy ends the survey" "$status $(<"$SWITCH") $out" '^1 Y .*Data +WRONG.*holds.*Stopped'
echo N >"$GPU/drop_copies"

# A /proc of our own, in which the game has no memory by any account.
mkdir proc && cp /proc/meminfo proc
with_proc=(unshare --mount sh -c 'mount --bind proc /proc && exec "$@"' -)
start Playing "${with_proc[@]}"
sleep 0.2
fdinfo=proc/$(client)/fdinfo
mkdir -p "$fdinfo"
printf '%s:\t0 KiB\n' drm-memory-{vram,gtt,cpu} amd-vram-{resident,evicted} | tee "$fdinfo"/{0..20} >/dev/null
sleep 3.5
kill -TSTP "$survey"
await_end
like "a wrong counter is reported" "$status $out" '^1 .*Counters WRONG in 1 of 1 checks: in alone, the sum'

sed -i 's/^MemAvailable:.*/MemAvailable: 20480 kB/' proc/meminfo
refuses "too little RAM" 'of free RAM, and there is 20 MiB' "${with_proc[@]}" vramload --survey
read -r region _ </sys/fs/cgroup/dmem.capacity
echo "$region $((64 << 20))" >"$BOX/dmem.max"
# shellcheck disable=SC2016
refuses "a dmem limit" 'dmem.max limits /box to 64 MiB' \
	sh -c 'echo $$ >"$1/cgroup.procs" && exec vramload --survey' - "$BOX"
refuses "an unknown card" "no amdgpu device is called 'card9'" vramload --survey --device card9

# From here on, the link seems so slow that the first trial is too much.
echo 'reader 100000 0' >"$GPU/loads"
loads=$(<"$GPU/loads")
rm -f vramload-survey*
for answer in n ''; do
	run script -qec 'vramload --survey' /dev/null <<<"$answer"
	like "'$answer' on a terminal starts nothing" "$status $out $(echo vramload-survey*)" \
		'^3 .*Start\? \[y/N\].*not started.* vramload-survey\*$'
done
same "not even a job" "$(<"$GPU/loads")" "$loads"
run script -qec 'vramload --survey' /dev/null <<<y
like "'y' starts it, and a link that is too slow stops it" "$status $out" \
	'^3 .*Stopped .*reading 2 MiB of system memory took 10[0-9.]+ ms'
unlike "before any workload" "$out" Playing
finish
