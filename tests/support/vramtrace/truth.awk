# Reads a log of ftrace.bash, and prints what the process called `name` lost, in ns, as JSON.
# It shares no code with vramtrace, and knows the kernel's jobs by other means: their client ids,
# and the dependencies that a job is given when it is queued. If all its frames are alike, and take
# `resident` ns in VRAM, then what a longer one takes beyond that is the time for which it was slowed.

function field(key) {
	return match($0, key "[=:][^ ,]+") ? substr($0, RSTART + length(key) + 1, RLENGTH - length(key) - 1) : ""
}

function max(a, b) {
	return a > b ? a : b
}

function min(a, b) {
	return a < b ? a : b
}

function end_call() {
	# A call that only computes, as when it clears new pages, waits for nobody.
	if (!own_copy[task] && !slept[task])
		return
	if (!own_copy[task])
		entered[task] = max(entered[task], own_end)
	if (!own_copy[task] && (last_copy < entered[task] || now - entered[task] < 50000))
		return
	blocked += now - entered[task]
	blocked_from[++blocks] = entered[task]
	blocked_until[blocks] = now
}

function end_own_job(fence, count, list, i, from, until, took) {
	count = split(needs[fence], list, " ")
	for (i = 1; i <= count; i++)
		if (list[i] in kernel)
			until = max(until, ended[list[i]])
	from = max(queued[fence], own_end)
	if (until > from && last_copy_end > queued[fence]) {
		waiting += until - from
		for (i = blocks; i && blocked_until[i] > from; i--)
			waiting -= max(0, min(until, blocked_until[i]) - max(from, blocked_from[i]))
	}
	took = now - max(ran[fence], ring_end[ring[fence]])
	gpu += took
	if (took > resident + min(resident * 0.02, 500000))
		slowed += took - resident
	else if (took > resident * 0.98)
		resident_jobs++
	jobs++
	own_end = now
}

match($0, / [0-9]+\.[0-9]+: /) {
	now = substr($0, RSTART, RLENGTH - 2) * 1e9
	task = $1
	is_own = task ~ "^" name "-[0-9]+$"
	fence = field("fence")
}

# A page fault can come inside another call.
/ enter_/ && !depth[task]++ {
	entered[task] = now
	own_copy[task] = slept[task] = 0
}

/ sched_switch: / {
	slept[task] = 1
}

/ leave_/ && depth[task] && !--depth[task] && is_own {
	end_call()
}

/drm_sched_job_queue/ {
	queued[fence] = now
	ring[fence] = field("ring")
	if (length(field("client_id")) == 20)
		kernel[fence]
	else if (is_own)
		own[fence]
	# AMDGPU_KERNEL_JOB_ID_TTM_COPY_BUFFER, and the wipe that follows an eviction
	if (field("client_id") ~ /^1844674407370955160[97]$/) {
		copy[fence]
		own_copy[task] = 1
		last_copy = now
	}
}

/drm_sched_job_add_dep/ {
	needs[fence] = needs[fence] " " field("on fence")
}

/drm_sched_job_run/ {
	ran[fence] = now
}

/drm_sched_job_done/ {
	ended[fence] = now
	if (fence in copy)
		last_copy = last_copy_end = now
	if (fence in own)
		end_own_job(fence)
	ring_end[ring[fence]] = now
}

END {
	printf "{\"jobs\":%d,\"gpu_ns\":%.0f,\"blocked_ns\":%.0f,\"waiting_ns\":%.0f,", jobs, gpu, blocked, waiting
	printf "\"slowed_ns\":%.0f,\"resident_jobs\":%d}\n", slowed, resident_jobs
}
