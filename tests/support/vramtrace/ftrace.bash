# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# In the guest: the kernel's own log of calls and jobs, from which truth.awk works out lost time.

TRACING=/sys/kernel/tracing

start_ftrace() {
	local call

	[[ ! -d $TRACING/events/calls ]] || return 0
	for call in {cs,gem_create,gem_va}_ioctl gem_fault; do
		echo "p:calls/enter_$call amdgpu_$call"
		echo "r:calls/leave_$call amdgpu_$call"
	done >$TRACING/kprobe_events
	echo 16384 >$TRACING/buffer_size_kb
	echo 0 >$TRACING/tracing_on
	# Only switches to sleep, interruptible or not.
	echo 'prev_state == 1 || prev_state == 2' >$TRACING/events/sched/sched_switch/filter
	echo 1 | tee $TRACING/events/{calls,sched/sched_switch,gpu_scheduler/drm_sched_job_{queue,add_dep,run,done}}/enable >/dev/null
}

# with_ftrace LOG COMMAND...
with_ftrace() {
	local status=0

	: >$TRACING/trace
	echo 1 >$TRACING/tracing_on
	"${@:2}" || status=$?
	echo 0 >$TRACING/tracing_on
	cat $TRACING/trace >"$1"
	return $status
}
