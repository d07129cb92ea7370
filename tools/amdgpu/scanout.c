// SPDX-License-Identifier: GPL-2.0-only
#include "scanout.h"

#include <errno.h>
#include <xf86drmMode.h>

static drmModeModeInfo vga_mode = {
	.clock = 25175,
	.hdisplay = 640,
	.hsync_start = 656,
	.hsync_end = 752,
	.htotal = 800,
	.vdisplay = 480,
	.vsync_start = 490,
	.vsync_end = 492,
	.vtotal = 525,
};

static int set_mode(int fd, uint32_t framebuffer)
{
	drmModeRes *outputs = drmModeGetResources(fd);
	int err = outputs ? -ENODEV : -errno;

	if (outputs && outputs->count_crtcs && outputs->count_connectors)
		err = drmModeSetCrtc(fd, outputs->crtcs[0], framebuffer, 0, 0, outputs->connectors,
				     !!framebuffer, framebuffer ? &vga_mode : NULL);
	drmModeFreeResources(outputs);
	return err;
}

int scanout_show(struct gem_client *client, const struct gem_buffer *buffer, uint32_t *framebuffer)
{
	uint32_t next = 0, unused;
	int err = 0;

	if (buffer)
		err = drmModeAddFB(client->fd, vga_mode.hdisplay, vga_mode.vdisplay, 24, 32,
				   vga_mode.hdisplay * 4, buffer->handle, &next);
	err = err ?: set_mode(client->fd, next);

	unused = err ? next : *framebuffer;
	if (unused)
		drmModeRmFB(client->fd, unused);
	if (!err)
		*framebuffer = next;
	return err;
}
