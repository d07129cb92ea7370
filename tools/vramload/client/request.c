// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <string.h>
#include <sys/socket.h>

#include "request.h"

union passenger {
	struct cmsghdr header;
	char space[CMSG_SPACE(sizeof(int))];
};

int request_send(int socket, const struct request *request, int fd)
{
	struct iovec data = { (void *)request, sizeof(*request) };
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

int request_receive(int socket, struct request *request, int *fd)
{
	struct iovec data = { request, sizeof(*request) };
	union passenger passenger;
	struct msghdr message = {
		.msg_iov = &data,
		.msg_iovlen = 1,
		.msg_control = &passenger,
		.msg_controllen = sizeof(passenger),
	};
	ssize_t length = recvmsg(socket, &message, MSG_CMSG_CLOEXEC);

	*fd = -1;
	if (length != sizeof(*request))
		return length < 0 ? -errno : -EPIPE;
	if (CMSG_FIRSTHDR(&message))
		memcpy(fd, CMSG_DATA(&passenger.header), sizeof(*fd));
	return 0;
}
