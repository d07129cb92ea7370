// SPDX-License-Identifier: GPL-2.0-only
/* Passes buffers as dma-bufs to any worker, on either card. They may outlive their creator. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "amdgpu/scanout.h"
#include "worker.h"

struct letter {
	uint64_t size, flags;
	uint32_t tag;
	unsigned int losses;
	pid_t sender;
	int card;
};

struct envelope {
	struct msghdr header;
	struct iovec part;
	_Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(int))];
};

static void prepare(struct envelope *envelope, struct letter *letter)
{
	*envelope = (struct envelope){
		.header = { .msg_iov = &envelope->part,
			    .msg_iovlen = 1,
			    .msg_control = envelope->control,
			    .msg_controllen = sizeof(envelope->control) },
		.part = { letter, sizeof(*letter) },
	};
}

void export_buffer(void)
{
	struct slot *slot = random_slot();
	struct drm_prime_handle prime = { .flags = DRM_CLOEXEC | DRM_RDWR };
	struct envelope envelope;
	struct letter letter;
	struct cmsghdr *rights = (struct cmsghdr *)envelope.control;

	if (!slot || slot->shared || !slot->tag ||
	    slot->buffer.flags & AMDGPU_GEM_CREATE_VM_ALWAYS_VALID)
		return;

	finish_job();
	prime.handle = slot->buffer.handle;
	if (!succeeded(drm_call(self.client.fd, DRM_IOCTL_PRIME_HANDLE_TO_FD, &prime), "export"))
		return;
	slot->shared = true;

	letter = (struct letter){
		.size = slot->buffer.size,
		.flags = slot->buffer.flags,
		.tag = slot->tag,
		.losses = self.losses,
		.sender = getpid(),
		.card = self.card,
	};
	prepare(&envelope, &letter);
	*rights = (struct cmsghdr){ CMSG_LEN(sizeof(int)), SOL_SOCKET, SCM_RIGHTS };
	memcpy(CMSG_DATA(rights), &prime.fd, sizeof(int));
	/* A full mailbox drops the letter. */
	sendmsg(board->mailbox[1], &envelope.header, MSG_DONTWAIT);
	close(prime.fd);
}

static int import_handle(int fd, struct gem_buffer *buffer)
{
	struct drm_prime_handle prime = { .fd = fd };
	int err = drm_call(self.client.fd, DRM_IOCTL_PRIME_FD_TO_HANDLE, &prime);

	buffer->handle = err ? 0 : prime.handle;
	return err;
}

static void adopt(int fd, const struct letter *letter)
{
	struct slot *slot = vacate_slot();
	uint64_t priority = 0;

	if (!succeeded((self.is_rocm ? rocm_import : import_handle)(fd, &slot->buffer), "import"))
		return;
	slot->buffer.size = letter->size;
	slot->buffer.flags = letter->flags;
	/* The stock driver lets the other card's mapping go stale. */
	slot->tag = letter->card == self.card || board->has_series ? letter->tag : 0;
	slot->shared = slot->imported = true;
	if (self.is_rocm)
		return;
	if (board->has_series)
		expect_error(client_gem_op(&self.client, slot->buffer.handle,
					   AMDGPU_GEM_OP_SET_PRIORITY, &priority),
			     -EPERM, "a priority for another client's buffer");
	succeeded(buffer_bind(&self.client, &slot->buffer), "map an imported buffer");
}

static bool can_use(const struct letter *letter)
{
	/* ROCm and a pinned framebuffer would need peer-to-peer access, which the lab lacks. */
	if (letter->card != self.card && (self.is_rocm || letter->size == SCANOUT_SIZE))
		return false;
	/* After a suspend, amdkfd would restore it before amdgpu forgets which VRAM was clear. */
	if (self.uses_kfd && letter->flags & AMDGPU_GEM_CREATE_DISCARDABLE)
		return false;
	/* Its own buffer would come back under the handle that it already has. */
	return letter->sender != getpid() && letter->losses == self.losses;
}

void import_buffer(void)
{
	struct envelope envelope;
	struct letter letter;
	int fd;

	prepare(&envelope, &letter);
	if (recvmsg(board->mailbox[0], &envelope.header, MSG_DONTWAIT) < 0 ||
	    !envelope.header.msg_controllen)
		return;
	memcpy(&fd, CMSG_DATA((struct cmsghdr *)envelope.control), sizeof(fd));
	if (can_use(&letter))
		adopt(fd, &letter);
	close(fd);
}
