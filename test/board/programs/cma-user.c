/*
 * A program of the kind that a user would bring. It takes buffers from the CMA dma-buf heap.
 *
 *   cma-user churn SEED   keeps a changing set of buffers, and prints how many it was refused
 *   cma-user pinned       asks for a buffer while I/O pins pages that CMA has lent out
 */
#define _GNU_SOURCE
#include <fcntl.h>
#include <linux/dma-heap.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/uio.h>
#include <unistd.h>

#define PAGE_BYTES 4096
#define MIB (1024 * 1024)

enum { SLOTS = 14, ROUNDS = 60, PRESSURE_MIB = 256 };

static int heap, refusals;

static int allocate(size_t bytes) {
  struct dma_heap_allocation_data request = {.len = bytes, .fd_flags = O_RDWR};
  if (ioctl(heap, DMA_HEAP_IOCTL_ALLOC, &request) == 0) return request.fd;
  refusals++;
  return -1;
}

static void churn(unsigned seed) {
  static const int pages[] = {3, 20, 150, 338, 700, 1013, 1500};
  int buffers[SLOTS];
  memset(buffers, -1, sizeof buffers);
  for (int round = 0; round < ROUNDS; round++) {
    int *slot = &buffers[rand_r(&seed) % SLOTS];
    if (*slot >= 0) close(*slot);
    *slot = allocate(pages[rand_r(&seed) % (sizeof pages / sizeof *pages)] * PAGE_BYTES);
  }
}

static void pinned(void) {
  close(allocate(6 * MIB));
  int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE;
  char *memory = mmap(NULL, PRESSURE_MIB * MIB, PROT_READ | PROT_WRITE, flags, -1, 0);
  int ends[2];
  if (memory == MAP_FAILED || pipe(ends) < 0) exit(1);
  /* A page that is spliced into a pipe cannot move until the pipe is closed. */
  fcntl(ends[1], F_SETPIPE_SZ, PRESSURE_MIB * PAGE_BYTES);
  for (int mib = 0; mib < PRESSURE_MIB; mib++) {
    struct iovec one_byte = {memory + mib * MIB, 1};
    if (vmsplice(ends[1], &one_byte, 1, SPLICE_F_NONBLOCK) < 0) exit(1);
  }
  for (int attempt = 0; attempt < 2; attempt++) close(allocate(24 * MIB));
  close(ends[0]);
  close(ends[1]);
  munmap(memory, PRESSURE_MIB * MIB);
  allocate(24 * MIB);
}

int main(int count, char **words) {
  heap = open("/dev/dma_heap/reserved", O_RDONLY);
  if (heap < 0 || count < 2) return 1;
  if (count > 2) churn(atoi(words[2]));
  else pinned();
  printf("%d refused\n", refusals);
  return 0;
}
