/* Gets what the agent has written out of the processor's caches, for an engine to read. */
#include "../operation.h"

/* Sixteen times the Exynos4's outer cache, which replaces lines at random. */
enum { EVICTION_BYTES = 16 << 20, CACHE_LINE_BYTES = 32 };

/* A bit for each core. */
static uint32_t allowed_cores;

/* Each core has a first-level cache of its own, so the core that writes must be the one to evict. */
static long stay_on_core(const struct request *request, struct reply *reply) {
  uint32_t core = 0;
  sys(SYS_SCHED_GETAFFINITY, 0, sizeof allowed_cores, &allowed_cores);
  sys(SYS_GETCPU, &core);
  uint32_t only_this = 1u << core;
  return sys(SYS_SCHED_SETAFFINITY, 0, sizeof only_this, &only_this);
}
SERVICE("core.stay", stay_on_core);

/* Commands would inherit the one core. */
static long leave_core(const struct request *request, struct reply *reply) {
  return sys(SYS_SCHED_SETAFFINITY, 0, sizeof allowed_cores, &allowed_cores);
}
SERVICE("core.leave", leave_core);

/*
 * Pushes everything out of the caches by filling them. The DRM driver cleans them for a userptr
 * only when it first pins it, and a program has no call that reaches the outer cache.
 */
static long evict(const struct request *request, struct reply *reply) {
  long address = sys(SYS_MMAP2, NULL, EVICTION_BYTES, PROT_READ_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1);
  if (failed(address)) return address;
  for (size_t at = 0; at < EVICTION_BYTES; at += CACHE_LINE_BYTES) ((volatile char *)address)[at] = 1;
  return sys(SYS_MUNMAP, address, EVICTION_BYTES);
}
SERVICE("cache.evict", evict);
