/*
 * Preloaded into a program that flips pages, such as kmscube: holds up every fourth frame before its
 * flip is asked for. The file that STALL_FILE names says how, and for how many ms: "sleep 300". It is
 * read each time, so one program can be made late in one way after another.
 *
 *   compute   uses the CPU
 *   sleep     sleeps on a timer
 *   block     waits uninterruptibly
 *   cma       takes small buffers from the CMA heap, and frees them
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <linux/dma-heap.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { FRAMES_PER_STALL = 4, CMA_BYTES = 64 << 10 };

static double now_ms(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1e3 + now.tv_nsec / 1e6;
}

/* The parent of a vfork waits as a reader of a disk does. QEMU's card is too fast to make one wait. */
static void block(int ms) {
  pid_t child = vfork();
  if (!child) {
    usleep(ms * 1000);
    _exit(0);
  }
  waitpid(child, NULL, 0);
}

static void take_cma(void) {
  struct dma_heap_allocation_data request = {.len = CMA_BYTES, .fd_flags = O_RDWR};
  int heap = open("/dev/dma_heap/reserved", O_RDONLY);
  if (!ioctl(heap, DMA_HEAP_IOCTL_ALLOC, &request)) close(request.fd);
  close(heap);
}

static void stall(void) {
  char kind[16] = "";
  int ms = 0;
  FILE *order = fopen(getenv("STALL_FILE"), "r");
  if (!order) return;
  if (fscanf(order, "%15s %d", kind, &ms) != 2) ms = 0;
  fclose(order);

  for (double end = now_ms() + ms; now_ms() < end;) {
    if (!strcmp(kind, "sleep")) usleep(ms * 1000);
    if (!strcmp(kind, "block")) block(ms);
    if (!strcmp(kind, "cma")) take_cma();
  }
}

int drmModePageFlip(int file, uint32_t crtc, uint32_t framebuffer, uint32_t flags, void *data) {
  static unsigned frame;
  int (*flip)(int, uint32_t, uint32_t, uint32_t, void *) = dlsym(RTLD_NEXT, "drmModePageFlip");
  if (++frame % FRAMES_PER_STALL == 0) stall();
  return flip(file, crtc, framebuffer, flags, data);
}
