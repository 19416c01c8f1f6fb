/*
 * Pins one page in each 512 KiB of its memory, in other ways than culprit.c does.
 *
 *   pinner socket MIB     the pages wait in a socket, so no pipe gives the process away
 *   pinner shared MIB     they are shared memory, which a child named "bystander" maps too
 *   pinner unmapped MIB   they wait in a pipe, and are mapped no more
 *
 * It prints "ready", and stays.
 */
#define _GNU_SOURCE
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/uio.h>
#include <unistd.h>

enum { PAGE_BYTES = 4096, MIB = 1024 * 1024, STRIDE_BYTES = MIB / 2 };

static void check(int is_fine, const char *what)
{
	if (is_fine)
		return;
	perror(what);
	exit(2);
}

static void start_bystander(volatile char *memory, size_t bytes)
{
	if (fork()) {
		while (!memory[0])
			usleep(10000);
		return;
	}
	prctl(PR_SET_NAME, "bystander");
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	for (size_t at = bytes; at > 0; at -= PAGE_BYTES)
		memory[at - PAGE_BYTES] = 1;
	pause();
}

int main(int count, char **words)
{
	check(count == 3, "usage");
	const char *way = words[1];
	size_t bytes = (size_t)atoi(words[2]) * MIB, pins = bytes / STRIDE_BYTES;
	int is_shared = !strcmp(way, "shared"), ends[2], sockets[2];
	int flags = (is_shared ? MAP_SHARED : MAP_PRIVATE) | MAP_ANONYMOUS | MAP_POPULATE;
	char *memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE, flags, -1, 0);

	check(memory != MAP_FAILED, "mmap");
	if (is_shared)
		start_bystander(memory, bytes);
	check(!pipe(ends) && fcntl(ends[1], F_SETPIPE_SZ, pins * PAGE_BYTES) > 0, "pipe");
	for (size_t at = 0; at < bytes; at += STRIDE_BYTES)
		check(vmsplice(ends[1], &(struct iovec){ memory + at, 1 }, 1, 0) == 1, "vmsplice");
	if (!strcmp(way, "socket")) {
		check(!socketpair(AF_UNIX, SOCK_STREAM, 0, sockets), "socketpair");
		check(splice(ends[0], NULL, sockets[0], NULL, pins, 0) == (ssize_t)pins, "splice");
	}
	if (!strcmp(way, "unmapped"))
		munmap(memory, bytes);
	puts("ready");
	fflush(stdout);
	pause();
}
