// SPDX-License-Identifier: GPL-2.0-only
/* Prints how much of a buffer is evicted while a second card imports it, and afterwards. */
#include <fcntl.h>
#include <stdio.h>
#include <xf86drm.h>

#include "tests/support/lab/must.h"

static void print_evicted(struct gem_client *owner, const char *when)
{
	uint64_t bytes;

	sleep(1);
	must(query_info(owner->fd, AMDGPU_INFO_EVICTED_VRAM, &bytes, sizeof(bytes)), "query");
	printf("%s: %llu MiB\n", when, bytes / MIB);
}

int main(void)
{
	static struct gem_client owner, importer;
	struct gem_buffer original, imported;
	int dmabuf;

	must(client_open(&owner, "/dev/dri/renderD128"), "open the first card");
	must(client_open(&importer, "/dev/dri/renderD129"), "open the second card");
	original = must_create(&owner, 4 * MIB, AMDGPU_GEM_DOMAIN_VRAM | AMDGPU_GEM_DOMAIN_GTT);
	imported = original;
	if (drmPrimeHandleToFD(owner.fd, original.handle, DRM_CLOEXEC, &dmabuf) ||
	    drmPrimeFDToHandle(importer.fd, dmabuf, &imported.handle))
		err(1, "cannot share the buffer");
	must(buffer_bind(&importer, &imported), "map the import");

	job_begin(&importer);
	job_list(&importer, &imported);
	job_read(&importer, imported.address, 0);
	must(job_submit(&importer, AMDGPU_HW_IP_GFX) ?: job_wait(&importer), "use the import");
	print_evicted(&owner, "imported");

	buffer_free(&importer, &imported);
	print_evicted(&owner, "closed");
	return 0;
}
