# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Generates short workloads for the timed lab, each with one cause by which its game can lose time.
# The first line says what score.jq needs: "# KIND CLIENT PERIOD_US GPU_US READ CULPRIT REMEDY".

# A seed's last digit chooses its kind. The last two have enough VRAM.
KINDS=(rival rival rival two capped gone limit large gpu-bound cpu-bound)

# between LOW HIGH: sets $REPLY. $RANDOM would differ between releases of bash.
between() {
	random=$(((random * 1103515245 + 12345) % (1 << 31)))
	REPLY=$(($1 + (random >> 12) % ($2 - $1 + 1)))
}

toss() {
	between 0 1
	((REPLY))
}

# program NAME PERIOD GPU_TIME PERCENT READ [LINE...]: the lines are the client's.
program() {
	between 0 2
	printf '%s\n' "[client $1]" "period = $2" "gpu-time = $3" "${@:6}" \
		"[buffers $1.data]" "total = $4%" "each = $((8 << REPLY))M" "read = $5%"
}

# As radeonsi allocates. The default is RADV's way.
as_opengl() {
	printf '%s\n' 'domain = vram' 'listed = yes'
}

# rival NAME PERCENT STYLE
rival() {
	[[ $1 != "$closed" ]] || { closed='' rival "$@" >/dev/null && return; }
	if (($3 & 1)); then
		program "$1" none 200ms "$2" 20 'ring = compute'
	else
		program "$1" 100ms 300us "$2" 3
	fi
	((!($3 & 2))) || as_opengl
}

# phase NAME DURATION [ACTION CLIENT...]: leaves out the client $closed.
phase() {
	local name

	printf '%s\n' "[phase $1]" "duration = $2"
	for name in "${@:4}"; do
		[[ $name == "$closed" ]] || echo "$3 = $name"
	done
}

# game NAME
game() {
	program "$1" "$period" "${gpu}ms" "$size" "$read" "${lines[@]}"
	if [[ $kind == *-bound ]]; then
		toss || echo 'replace-every = 150ms'
	fi
	between 0 3
	((REPLY)) || [[ $kind == @(limit|large) ]] || as_opengl
}

others() {
	local style

	between 2 8 && program panel 200ms 200us "$REPLY" 3
	between 0 3 && style=$REPLY
	case $kind in
	rival | capped | gone) between 35 60 && rival rival "$REPLY" "$style" ;;
	two) between 40 55 && rival rival "$REPLY" "$style" && between 4 9 && rival minor "$REPLY" "$style" ;;
	*-bound) between 5 15 && rival rival "$REPLY" "$style" ;;
	esac
}

phases() {
	local first=(game) second=(rival) last=()

	[[ $kind != two ]] || second+=(minor)
	if [[ $kind == @(limit|large) ]]; then
		first=() second=(game)
	elif toss || [[ $kind == gone ]]; then
		first=("${second[@]}") second=(game)
	fi
	[[ $kind != gone ]] || last=(exit rival)
	phase one 700ms start panel "${first[@]}"
	phase two 700ms start "${second[@]}"
	phase three 1500ms "${last[@]}"
	[[ $remedy != restart ]] || { phase quit 200ms exit game && phase again 1s start again; }
}

# workload SEED [REMEDY [CULPRIT]]: with a remedy, prints the workload of a user who has followed it.
workload() {
	local kind=${KINDS[$1 % ${#KINDS[@]}]} remedy=${2:-} closed='' random=$(($1 * 7919))
	local size gpu read limit period=0 cause='rival close' lines=() checks=(none 1M)

	[[ $remedy != close ]] || closed=$3
	between 6 20 && gpu=$REPLY
	between 20 50 && read=$REPLY
	between 1 3 && lines+=("in-flight = $REPLY")
	between 72 88 && size=$REPLY
	case $kind in
	capped) gpu=$((gpu / 2)) period=16667 ;;
	gone) cause='rival restart' ;;
	limit) cause='- raise-limit' limit=$((size * 2 / 3))% lines+=('cgroup = capped') ;;
	large) cause='- use-less' size=$((size + 45)) ;;
	*-bound) cause='- none' size=$((size - 25)) ;;&
	cpu-bound) period=$((gpu * 3000)) ;;
	esac
	[[ $remedy != raise-limit ]] || limit=max
	# A frame reads as many bytes as before, so that only their place can make it faster.
	[[ $remedy != use-less ]] || size=$((size / 2)) read=$((read * 2))

	# Checking the data takes many short jobs at a program's start and end, as uploads do.
	printf '%s\n' "# $kind game $period $((gpu * 1000)) $read $cause" \
		'[scenario]' "check-every = ${checks[$1 / 10 % 2]}" 'sample = 1s' 'own-cgroups = yes'
	[[ $kind != limit ]] || printf '%s\n' '[cgroup capped]' "max = $limit"
	((period)) && period+=us || period=none
	# A scenario cannot start a client twice, so a restarted game has another name.
	[[ $remedy != restart ]] || (game again)
	game game
	others
	phases
}
