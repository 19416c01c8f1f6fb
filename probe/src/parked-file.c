#include "parked-file.h"

#include "system.h"

enum { AF_UNIX = 1, SOCK_DGRAM = 2, SOL_SOCKET = 1, SCM_RIGHTS = 1, MSG_CMSG_CLOEXEC = 0x40000000 };

static int sockets[2] = {-1, -1};

/* Sends or receives an empty message that carries one descriptor. Returns that descriptor. */
static int pass_file(long call, int socket, int fd, int flags) {
  struct {
    size_t bytes;
    int level, type, fd;
  } rights = {sizeof rights, SOL_SOCKET, SCM_RIGHTS, fd};
  struct {
    void *name;
    size_t name_bytes;
    void *parts;
    size_t part_count;
    void *control;
    size_t control_bytes;
    int flags;
  } message = {.control = &rights, .control_bytes = sizeof rights};
  long status = sys(call, socket, &message, flags);
  return status < 0 ? status : rights.fd;
}

void parking_open(void) {
  sys(SYS_SOCKETPAIR, AF_UNIX, SOCK_DGRAM | O_NONBLOCK | O_CLOEXEC, 0, sockets);
}

void park_file(int fd) { pass_file(SYS_SENDMSG, sockets[0], fd, 0); }

int unpark_file(void) { return pass_file(SYS_RECVMSG, sockets[1], -1, MSG_CMSG_CLOEXEC); }
