# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# For scripts that run in the guest. They only leave files in $OUT, which is
# their first argument: judging them is far quicker on the host.

set -euo pipefail
export LC_ALL=C.UTF-8
unset SUDO_UID SUDO_GID
PATH=$PWD/build/bin:$PATH
OUT=$1
WORK=/dev/shm
declare -A PID TO FROM
exec {NEVER}<> <(:)

pause() {
	read -rt "$1" -u "$NEVER" || :
}

# await COMMAND...: until it succeeds, for at most half a minute.
await() {
	local end=$((SECONDS + 30))

	until "$@"; do
		((SECONDS < end)) || { echo "gave up waiting for: $*" >&2 && return 1; }
		pause 0.2
	done
}

# client NAME [CGROUP [NODE]]: starts a trace-client.
client() {
	local group=/sys/fs/cgroup/${2:-} to from

	[[ -d $group ]] || mkdir "$group"
	mkfifo "$WORK/$1.in" "$WORK/$1.out"
	(echo "$BASHPID" >"$group/cgroup.procs" && exec -a "${ARGV0:-trace-client}" trace-client "${@:3}") \
		<"$WORK/$1.in" >"$WORK/$1.out" &
	PID[$1]=$!
	exec {to}>"$WORK/$1.in" {from}<"$WORK/$1.out"
	TO[$1]=$to FROM[$1]=$from
	rm "$WORK/$1.in" "$WORK/$1.out"
	tell "$1" "name $1"
}

# order NAME COMMAND, and later hear NAME, which sets $REPLY.
order() {
	echo "$2" >&"${TO[$1]}"
}

hear() {
	read -r -t 500 -u "${FROM[$1]}" || { echo "$1 does not answer" >&2 && return 1; }
	[[ $REPLY != error* ]] || { echo "$1: $REPLY" >&2 && return 1; }
}

# tell NAME COMMAND...
tell() {
	local command

	for command in "${@:2}"; do
		order "$1" "$command"
		hear "$1"
	done
}

# stop NAME...: ends clients or tracers, and waits for them.
stop() {
	local name to from

	for name; do
		kill "${PID[$name]}"
		wait "${PID[$name]}" || (($? == 143))
		[[ ${TO[$name]:-} ]] || continue
		to=${TO[$name]} from=${FROM[$name]} TO[$name]=''
		exec {to}>&- {from}<&-
	done
}

# tracer NAME ARGUMENT...: starts vramtrace, with its output in $OUT/NAME, and waits until it traces.
tracer() {
	rm -f "$OUT/$1"
	vramtrace "${@:2}" >"$OUT/$1" 2>&1 &
	PID[$1]=$!
	await test -s "$OUT/$1"
}

# note KEY VALUE
note() {
	echo "$2" >"$OUT/$1"
}

# capture NAME COMMAND...: its output goes to NAME, and its status to NAME.status.
capture() {
	local status=0

	"${@:2}" >"$OUT/$1" 2>&1 || status=$?
	note "$1.status" "$status"
}

# policy 0|1: the series' policy. Without it, a patched kernel moves as a stock one does.
policy() {
	local switch=/sys/module/ttm/parameters/residency_policy

	[[ ! -e $switch ]] || echo "$1" >"$switch"
}
