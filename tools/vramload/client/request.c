// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <string.h>
#include <sys/socket.h>

#include "request.h"

union passenger {
	struct cmsghdr header;
	char space[CMSG_SPACE(sizeof(int))];
};

int order_send(int socket, const struct order *order, int fd)
{
	struct iovec data = { (void *)order, sizeof(*order) };
	struct msghdr message = { .msg_iov = &data, .msg_iovlen = 1 };
	union passenger passenger = { .space = { 0 } };

	if (fd >= 0) {
		passenger.header.cmsg_len = CMSG_LEN(sizeof(fd));
		passenger.header.cmsg_level = SOL_SOCKET;
		passenger.header.cmsg_type = SCM_RIGHTS;
		memcpy(CMSG_DATA(&passenger.header), &fd, sizeof(fd));
		message.msg_control = &passenger;
		message.msg_controllen = sizeof(passenger);
	}
	return sendmsg(socket, &message, MSG_NOSIGNAL) < 0 ? -errno : 0;
}

int order_receive(int socket, struct order *order, int *fd)
{
	struct iovec data = { order, sizeof(*order) };
	union passenger passenger;
	struct msghdr message = {
		.msg_iov = &data,
		.msg_iovlen = 1,
		.msg_control = &passenger,
		.msg_controllen = sizeof(passenger),
	};
	ssize_t length = recvmsg(socket, &message, MSG_CMSG_CLOEXEC);

	*fd = -1;
	if (length != sizeof(*order))
		return length < 0 ? -errno : -EPIPE;
	if (CMSG_FIRSTHDR(&message))
		memcpy(fd, CMSG_DATA(&passenger.header), sizeof(*fd));
	return 0;
}
