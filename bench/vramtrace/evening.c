// SPDX-License-Identifier: GPL-2.0-only
/*
 * Usage: bench-evening FILE TIME
 *
 * Makes up the events of a long session, and stores them as the recorder does. A game draws 144
 * frames a second, with ten uneven jobs to each, and a compositor adds one. The game replaces ten
 * buffers a second, and every ten seconds a buffer of its own leaves VRAM or returns.
 */
#include <err.h>

#include "lib/random.h"
#include "vramtrace/recording/recording.h"

#define RATE 144
#define FRAME (NSEC_PER_SEC / RATE)
#define JOBS 10
#define BUFFERS 400
#define BUFFER_SIZE (16 * MIB)

/* Real ids have a start time above the pid, and take room. */
#define GAME (0x3a5f19c2ULL << PROCESS_PID_BITS | 4321)
#define COMPOSITOR (0x12d687ULL << PROCESS_PID_BITS | 987)

static struct recording recording;
static struct failure why;
static uint64_t now, seed;

static void add(struct event event, const char *text)
{
	event.time = now;
	if (recording_add(&recording, &event, text, &why))
		errx(1, "%s", why.text);
}

static struct event buffer_event(uint8_t kind, uint64_t id)
{
	return (struct event){ .kind = kind,
			       .id = id,
			       .owner = GAME,
			       .actor = GAME,
			       .bytes = BUFFER_SIZE,
			       .from = PLACE_NONE,
			       .to = PLACE_VRAM,
			       .wanted = PLACE_VRAM };
}

static void add_job(uint64_t owner, uint64_t queued, uint64_t ns)
{
	now += ns;
	add((struct event){ .kind = EVENT_JOB, .owner = owner, .value = ns, .bytes = now - queued },
	    NULL);
}

static void move_first_buffer(bool out)
{
	struct event move = buffer_event(EVENT_MOVE, 0);

	move.from = out ? PLACE_VRAM : PLACE_GTT;
	move.to = out ? PLACE_GTT : PLACE_VRAM;
	move.actor = out ? COMPOSITOR : GAME;
	move.cause = out ? CAUSE_EVICT : CAUSE_UNEVICT;
	move.flags = FLAG_COPIED | (out ? FLAG_EVICTED : 0);
	add(move, NULL);
	add((struct event){ .kind = EVENT_DELAY,
			    .cause = DELAY_WAITING,
			    .owner = GAME,
			    .value = FRAME / 8 },
	    NULL);
}

static void add_frame(uint64_t frame)
{
	static uint64_t replaced;
	uint64_t start = now = frame * FRAME;

	if (frame % (RATE / 4) == 0)
		add((struct event){ .kind = EVENT_DEVICE, .bytes = 8 * GIB, .value = 8 * GIB },
		    "0000:03:00.0");
	if (frame % (RATE / 2) == 0)
		add((struct event){ .kind = EVENT_TICK }, NULL);
	if (frame % (RATE / 10) == 0) {
		add(buffer_event(EVENT_DESTROY, ++replaced), NULL);
		add(buffer_event(EVENT_MOVE, replaced + BUFFERS), NULL);
	}
	if (frame % (10 * RATE) == RATE)
		move_first_buffer(frame / (10 * RATE) % 2 == 0);
	for (uint64_t job = 0; job < JOBS; job++)
		add_job(GAME, start + job * 40000, 100000 + random_below(&seed, 550000));
	add_job(COMPOSITOR, now, 150000 + random_below(&seed, 50000));
}

int main(int argc, char **argv)
{
	const struct model model = { .timed = true, .window = WINDOW_DEFAULT };
	struct recording_info info = recording_describe(&model);
	uint64_t length;

	if (argc != 3)
		errx(2, "give a new file, and a time such as 3h");
	if (duration_parse(argv[2], &length, &why) ||
	    recording_create(&recording, argv[1], false, &info, &why))
		errx(1, "%s", why.text);
	add((struct event){ .kind = EVENT_PROCESS, .owner = GAME }, "game");
	add((struct event){ .kind = EVENT_PROCESS, .owner = COMPOSITOR }, "compositor");
	for (uint64_t id = 0; id <= BUFFERS; id++)
		add(buffer_event(EVENT_BUFFER, id), NULL);
	for (uint64_t frame = 0; frame < length / FRAME; frame++)
		add_frame(frame);
	if (recording_finish(&recording, &why))
		errx(1, "%s", why.text);
	recording_close(&recording);
	return 0;
}
