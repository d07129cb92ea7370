// SPDX-License-Identifier: GPL-2.0-only
/* Scans buffers out through KMS, which pins each in one contiguous range of VRAM. */
#include <drm_fourcc.h>
#include <errno.h>
#include <poll.h>
#include <sched.h>
#include <stdlib.h>
#include <xf86drm.h>
#include <xf86drmMode.h>

#include "client.h"
#include "amdgpu/query.h"

#define FLIP_TIMEOUT_MS 10000

static uint32_t pitch_of(const drmModeModeInfo *mode)
{
	return (mode->hdisplay + 63) / 64 * 64 * 4;
}

/* The smallest mode, so that any buffer of about 1.2 MiB can be shown. All of it is pinned. */
static drmModeModeInfo *smallest_mode(const drmModeConnector *connector)
{
	drmModeModeInfo *best = NULL;

	for (drmModeModeInfo *mode = connector->modes;
	     mode < connector->modes + connector->count_modes; mode++)
		if (!best || mode->hdisplay * mode->vdisplay < best->hdisplay * best->vdisplay)
			best = mode;
	return best;
}

static void find_output(struct client *client)
{
	struct display *display = &client->display;
	drmModeRes *resources = drmModeGetResources(client->queue.fd);

	for (int i = 0; resources && resources->count_crtcs && i < resources->count_connectors;
	     i++) {
		/* Kept for the life of the process, for its mode. */
		drmModeConnector *connector =
			drmModeGetConnector(client->queue.fd, resources->connectors[i]);

		if (connector && connector->connection == DRM_MODE_CONNECTED &&
		    connector->count_modes) {
			display->connector = connector->connector_id;
			display->crtc = resources->crtcs[0];
			display->mode = smallest_mode(connector);
			break;
		}
		drmModeFreeConnector(connector);
	}
	drmModeFreeResources(resources);
}

static int add_framebuffers(struct client *client, const struct group *group, uint32_t *ids)
{
	const drmModeModeInfo *mode = client->display.mode;
	uint64_t needed = (uint64_t)pitch_of(mode) * mode->vdisplay;

	for (int i = 0; i < group->count; i++) {
		const struct memory *memory = use_of(client, group, i).memory;
		uint32_t handles[4] = { memory->handle }, pitches[4] = { pitch_of(mode) };
		uint32_t offsets[4] = { 0 };
		int err;

		if (!memory->bo || memory->size < needed)
			return failure_set(client->why, EINVAL,
					   "each buffer to show must exist and have at least %s",
					   size_format(needed).text);
		err = drmModeAddFB2(client->queue.fd, mode->hdisplay, mode->vdisplay,
				    DRM_FORMAT_XRGB8888, handles, pitches, offsets, &ids[i], 0);
		if (err)
			return client_fail(client, err, "add a framebuffer");
	}
	return 0;
}

/* Real-time for the moment, so that the moves of a worker on this CPU are not taken for ours. */
static int flip_and_measure(struct client *client, int index)
{
	uint64_t size = use_of(client, client->display.group, index).buffer->size;
	uint32_t framebuffer = client->display.framebuffers[index];
	int fd = client->queue.fd;
	uint64_t moved;
	int err;

	sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){ 1 });
	moved = query_bytes(fd, AMDGPU_INFO_NUM_BYTES_MOVED);
	err = drmModePageFlip(fd, client->display.crtc, framebuffer, DRM_MODE_PAGE_FLIP_EVENT,
			      NULL);
	moved = query_bytes(fd, AMDGPU_INFO_NUM_BYTES_MOVED) - moved;
	sched_setscheduler(0, SCHED_OTHER, &(struct sched_param){ 0 });
	client->state->pin_moved = max_u64(client->state->pin_moved, excess(moved, size));
	return err;
}

int display_flip(struct client *client)
{
	struct display *display = &client->display;
	struct pollfd event = { .fd = client->queue.fd, .events = POLLIN };
	int err = flip_and_measure(client, display->next);

	display->next = (display->next + 1) % display->group->count;
	if (!err && poll(&event, 1, FLIP_TIMEOUT_MS) != 1)
		err = -ETIME;
	err = err ?: drmHandleEvent(event.fd, &(drmEventContext){ .version = 2 });
	return err ? client_fail(client, err, "flip") : 0;
}

int display_show(struct client *client, const struct group *group)
{
	struct display *display = &client->display;
	struct display old = *display;
	int err;

	if (!display->mode)
		find_output(client);
	if (!display->mode)
		return failure_set(client->why, ENODEV, "no display is connected");
	display->group = group;
	display->next = 0;
	display->framebuffers = calloc(group->count, sizeof(*display->framebuffers));
	if (!display->framebuffers)
		return client_fail(client, -ENOMEM, "add a framebuffer");
	err = add_framebuffers(client, group, display->framebuffers);
	if (err)
		return err;
	if (!old.group) {
		err = drmModeSetCrtc(client->queue.fd, display->crtc, display->framebuffers[0], 0,
				     0, &display->connector, 1, display->mode);
		return err ? client_fail(client, err, "set a mode") : 0;
	}

	err = display_flip(client);
	for (int i = 0; i < old.group->count; i++)
		drmModeRmFB(client->queue.fd, old.framebuffers[i]);
	free(old.framebuffers);
	return err;
}
