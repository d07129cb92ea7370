# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Writes recordings by hand, from the format's description. Times are in ms and sizes in MiB.
# Pipe the functions below into `recording`.

# shellcheck disable=SC2034
NONE=1 GTT=3 VRAM=4 VALIDATE=0 EVICT=1 UNEVICT=2

# recording FILE [PATCHED]: it began at 2026-03-01 20:00:00, an hour east of Greenwich.
recording() {
	rm -f "$1"
	{
		cat <<-SQL
			PRAGMA synchronous = OFF;
			PRAGMA application_id = 1448234324; PRAGMA user_version = 1; BEGIN;
			CREATE TABLE info(key TEXT PRIMARY KEY, value);
			INSERT INTO info VALUES ('kernel', '7.3.0'), ('patched', ${2:-0}), ('complete', 1),
				('started_ns', 1772391600000000000), ('utc_offset_s', 3600), ('window_ns', 10000000000);
			CREATE TABLE events(time, id, owner, actor, bytes, value, kind, device, source, target,
				wanted, cause, flags, priority, text);
		SQL
		cat
		echo 'COMMIT;'
	} | sqlite3 -bail "$1"
}

# event MS KIND COLUMNS VALUES
event() {
	echo "INSERT INTO events(time, kind, $3) VALUES($1 * 1000000, $2, $4);"
}

# sample MS USED: of a 256 MiB card
sample() {
	event "$1" 10 'bytes, value, text' "256 << 20, $2 << 20, '0000:03:00.0'"
	event "$1" 16 id 0
}

# process MS PID NAME: it gets a cgroup of its own. NAME is SQL.
process() {
	event "$1" 9 'id, text' "$2, '/app/' || $3"
	event "$1" 6 'owner, id, text' "$2, $2, $3"
}

# buffer MS ID OWNER SIZE PLACE: one that wants VRAM
buffer() {
	event "$1" 2 'id, owner, bytes, target, wanted, flags' "$2, $3, $4 << 20, $5, $VRAM, ($5 != $VRAM) * 2"
}

# move MS ID OWNER ACTOR SIZE TO CAUSE: a copy that takes a submission 2 ms
move() {
	event "$1" 1 'id, owner, actor, bytes, source, target, cause, wanted, flags, value' \
		"$2, $3, $4, $5 << 20, $GTT + $VRAM - $6, $6, $7, $VRAM, 5 + ($6 != $VRAM) * 2, 2000000"
}

# fight NAME NAME: processes 100 and 200 trade 16 MiB each second, from 5 s to 10 s of 20.
fight() {
	local second

	sample 0 250
	process 0 100 "$1"
	process 0 200 "$2"
	buffer 0 1 100 16 $GTT
	buffer 0 2 200 16 $VRAM
	buffer 0 3 100 200 $VRAM
	for second in {1..20}; do
		if ((second >= 5 && second <= 10)); then
			local winner=$((2 - second % 2)) loser=$((1 + second % 2))
			move $((second * 1000)) $loser ${loser}00 ${winner}00 16 $GTT $EVICT
			move $((second * 1000 + 2)) $winner ${winner}00 ${winner}00 16 $VRAM $VALIDATE
		fi
		sample $((second * 1000 + 10)) 250
	done
}

# flood COUNT: that many events, 1 ms apart, of 50 processes that evict each other's 10,000 buffers.
flood() {
	local pid

	sample 0 250
	for pid in {100..149}; do
		process 0 "$pid" "'client$pid'"
	done
	cat <<-SQL
		WITH RECURSIVE n(i) AS (VALUES(1) UNION ALL SELECT i + 1 FROM n WHERE i < $1),
			m AS (SELECT i, i * 7919 % 10000 AS id, i / 10000 % 2 AS away FROM n)
		INSERT INTO events SELECT i * 1000000, id, 100 + id % 50, 100 + i / 7 % 50, 1 << 20, 20000,
			iif(i % 500, 1, 16), 0, $GTT + away, $VRAM - away, $VRAM, away, 5 + away * 2, 0, NULL FROM m;
	SQL
}

# jobs_of PID FROM_MS COUNT PERIOD_MS GPU_MS [ENGINE]
jobs_of() {
	echo "WITH RECURSIVE n(i) AS (VALUES(1) UNION ALL SELECT i + 1 FROM n WHERE i < $3)
		INSERT INTO events(time, kind, owner, value, bytes, cause)
		SELECT ($2 + i * $4) * 1000000, 18, $1, $5 * 1000000, $5 * 1000000, ${6:-0} FROM n;"
}

# delay MS PID BUFFER LENGTH_MS HOW
delay() {
	event "$1" 19 'owner, id, value, cause' "$2, $3, $4 * 1000000, $5"
}

# timed_recording FILE [PATCHED]: one with jobs. Its events may come in any order.
timed_recording() {
	{
		cat
		echo "INSERT INTO info VALUES('timed', 1); PRAGMA user_version = 2;
			CREATE TABLE sorted AS SELECT * FROM events ORDER BY time, rowid;
			DROP TABLE events; ALTER TABLE sorted RENAME TO events;"
	} | recording "$@"
}
