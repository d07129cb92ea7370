# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2034
# What the tests of vramctl and of the metrics share. Most of it forks nothing, which is slow
# under emulation.

RUN=/run/ctl
CG=/sys/fs/cgroup
GPU=0000:00:10.0
SECOND_GPU=0000:00:11.0
MIB=$((1024 * 1024))

# fetch_prometheus: sets $PROMETHEUS and $NODE_EXPORTER to directories of programs. They are
# unpacked, not installed, because Debian's packages start servers that listen everywhere.
fetch_prometheus() {
	local dirs

	if dirs=$(command -v promtool prometheus-node-exporter) && [[ $dirs == *$'\n'* ]]; then
		PROMETHEUS=$(dirname "${dirs%$'\n'*}") NODE_EXPORTER=$(dirname "${dirs#*$'\n'}")
	elif ! PROMETHEUS=$(tools/setup/debian-fetch binary bookworm prometheus)/usr/bin ||
		! NODE_EXPORTER=$(tools/setup/debian-fetch binary bookworm prometheus-node-exporter)/usr/bin; then
		bail "cannot fetch Prometheus"
	fi
	export PROMETHEUS NODE_EXPORTER
}

# in_guest VM-OPTION...: on the host, runs this test in a guest instead. There, it copies the
# programs to $RUN, where any user can reach them wherever the checkout is.
in_guest() {
	if [[ ! ${CTL_IN_GUEST:-} ]]; then
		CTL_IN_GUEST=1 tools/lab/vm --no-copy "$@" -- bash "$SCRIPT"
		exit
	fi
	rmdir "$TMP"
	TMP=$RUN/tmp
	if ! mkdir -m 777 "$RUN" "$TMP" || ! cp build/bin/{vramctl,tenant} "$RUN" || ! mkfifo "$RUN/never"; then
		bail "cannot prepare $RUN"
	fi
	PATH=$RUN:/usr/local/bin:/usr/bin:/usr/sbin:/bin:/sbin:$ROOT/build/bin
	exec {never}<>"$RUN/never"
	cd "$RUN" || exit
}

pause() {
	read -rt "$1" -u "$never" || :
}

# await SECONDS COMMAND...: until it succeeds.
await() {
	local deadline=$((SECONDS + $1))

	until "${@:2}"; do
		((SECONDS <= deadline)) || return
		pause 0.25
	done
}

# dmem CGROUP FILE [DEVICE]: sets $bytes.
dmem() {
	local region

	while read -r region bytes; do
		[[ $region != "drm/${3:-$GPU}/vram" ]] || return 0
	done <"$CG$1/dmem.$2"
	return 1
}

# has_setting CGROUP FILE VALUE
has_setting() {
	[[ -f $CG$1/dmem.$2 ]] && dmem "$1" "$2" && [[ $bytes == "$3" ]]
}

# cgroup_of PID: sets $cgroup.
cgroup_of() {
	read -r cgroup <"/proc/$1/cgroup"
	cgroup=${cgroup#0::}
}

# placement NAME: sets $map to a tenant's last line, and $resident to its buffers in VRAM.
placement() {
	local lines=()

	[[ ! -f $RUN/$1.map ]] || mapfile -t lines <"$RUN/$1.map"
	map=${lines[*]: -1}
	resident=${map//./}
	resident=${#resident}
	[[ $map ]]
}

# holds NAME LEAST [MOST]: the tenant has so many buffers in VRAM.
holds() {
	placement "$1" && ((resident >= $2 && resident <= ${3:-$2}))
}

# eventually WHAT COMMAND...: a check that may take some seconds to come true.
eventually() {
	if await "${PATIENCE:-15}" "${@:2}"; then
		pass "$1"
	else
		fail "$1" "never true: ${*:2}" "$(tail -n 3 "$RUN"/*.map "$RUN"/*.err 2>&1)" "$(vramctl status 2>&1)"
	fi
}

# start NAME COMMAND...: COMMAND ends up as a tenant. Sets pid[NAME] and group[NAME].
declare -A pid group
start() {
	rm -f "$RUN/$1.map"
	"${@:2}" >"$RUN/$1.map" 2>"$RUN/$1.err" &
	pid[$1]=$!
	disown
	await "${PATIENCE:-15}" placement "$1" || bail "$1 did not start: $(<"$RUN/$1.err")"
	cgroup_of "${pid[$1]}"
	group[$1]=$cgroup
}

# load NAME: lets a tenant that was started with -w allocate.
load() {
	kill -USR1 "${pid[$1]}"
	await "${PATIENCE:-15}" has_loaded "$1" || bail "$1 did not load: $(<"$RUN/$1.err")"
}

has_loaded() {
	placement "$1" && [[ $map != waiting ]]
}

# said NAME REGEX: on standard error.
said() {
	[[ $(<"$RUN/$1.err") =~ $2 ]]
}

no_watchers() {
	! grep -qsx vramctl-watcher /proc/[0-9]*/comm
}

# stop NAME...: with SIGKILL.
stop() {
	local name

	for name; do
		kill -KILL "${pid[$name]}"
		await "${PATIENCE:-15}" test ! -e "/proc/${pid[$name]}" || bail "$name does not end"
	done
}

# within CGROUP COMMAND...: replaces this shell with COMMAND there.
within() {
	echo 0 >"$CG$1/cgroup.procs" && exec "${@:2}"
}

# sample FILE SERIES: sets $value to that of a series in Prometheus text, or fails.
sample() {
	local line

	value=
	[[ -f $1 ]] || return
	while IFS= read -r line; do
		[[ $line != "$2 "* ]] || value=${line##* }
	done <"$1"
	[[ $value ]]
}

# series NAME CGROUP [LABEL]: sets $series for a cgroup, or for the device if CGROUP is empty.
series() {
	if [[ $2 ]]; then
		series="vramtrace_cgroup_$1{device=\"$GPU\",cgroup=\"$2\"${3:+,$3}}"
	else
		series="vramtrace_device_$1{device=\"$GPU\"${3:+,$3}}"
	fi
}

# exported NAME CGROUP CONDITION [LABEL]: $PROM has the series, and "$value CONDITION" holds.
exported() {
	series "$1" "$2" "${4:-}"
	sample "$PROM" "$series" && (("$value $3"))
}
