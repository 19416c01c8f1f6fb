/* Mappings, dma-buf heaps, and ordinary memory that competes with CMA. */
#include "memory.h"

#define DMA_HEAP_IOCTL_ALLOC 0xc0184800
#define DMA_BUF_IOCTL_SYNC 0x40086200

enum { SYNC_READ = 1, SYNC_WRITE = 2, SYNC_END = 4 };
enum { MADV_DONTFORK = 10, F_SETPIPE_SZ = 1031, SPLICE_F_NONBLOCK = 2 };

/* fd */
static long close_file(const struct request *request, struct reply *reply) {
  return sys(SYS_CLOSE, request->arguments[0]);
}
STEP("close", close_file);

/* bytes :path → fd */
static long allocate_from_heap(const struct request *request, struct reply *reply) {
  int heap = sys(SYS_OPEN, request->text, O_RDONLY);
  if (heap < 0) return heap;
  struct {
    uint64_t bytes;
    uint32_t fd, fd_flags;
    uint64_t heap_flags;
  } allocation = {.bytes = request->arguments[0], .fd_flags = O_RDWR | O_CLOEXEC};
  reply->start_ns = now_ns();
  long status = sys(SYS_IOCTL, heap, DMA_HEAP_IOCTL_ALLOC, &allocation);
  reply->end_ns = now_ns();
  sys(SYS_CLOSE, heap);
  return reply_with(reply, status, allocation.fd);
}
STEP("heap.alloc", allocate_from_heap);

static long map(struct reply *reply, int fd, uint64_t bytes, uint64_t offset, int flags) {
  if (offset % PAGE_BYTES) return -EINVAL;
  if (bytes > SIZE_MAX) return -ENOMEM;
  long address = sys(SYS_MMAP2, NULL, bytes, PROT_READ_WRITE, flags, fd, offset / PAGE_BYTES);
  return reply_with(reply, address, (unsigned long)address);
}

long map_shared(struct reply *reply, int fd, uint64_t bytes, uint64_t offset) {
  return map(reply, fd, bytes, offset, MAP_SHARED);
}

/* fd, bytes → address */
static long map_file(const struct request *request, struct reply *reply) {
  return map_shared(reply, request->arguments[0], request->arguments[1], 0);
}
STEP("mmap", map_file);

/* address, bytes */
static long unmap(const struct request *request, struct reply *reply) {
  return sys(SYS_MUNMAP, request->arguments[0], request->arguments[1]);
}
STEP("munmap", unmap);

/* Keeps the caches in step around CPU access. With no dma-buf to ask, it fails harmlessly. */
static void sync_buffer(int fd, uint64_t flags) { sys(SYS_IOCTL, fd, DMA_BUF_IOCTL_SYNC, &flags); }

/* address, words, pattern, dma-buf fd */
static long fill_mapping(const struct request *request, struct reply *reply) {
  volatile uint32_t *words = (uint32_t *)(uintptr_t)request->arguments[0];
  uint32_t count = request->arguments[1], pattern = request->arguments[2];
  sync_buffer(request->arguments[3], SYNC_WRITE);
  for (uint32_t n = 0; n < count; n++) words[n] = pattern + n;
  sync_buffer(request->arguments[3], SYNC_WRITE | SYNC_END);
  return 0;
}
STEP("map.fill", fill_mapping);

/* address, words, pattern, dma-buf fd → how many words differ */
static long check_mapping(const struct request *request, struct reply *reply) {
  volatile uint32_t *words = (uint32_t *)(uintptr_t)request->arguments[0];
  uint32_t count = request->arguments[1], pattern = request->arguments[2], wrong = 0;
  sync_buffer(request->arguments[3], SYNC_READ);
  for (uint32_t n = 0; n < count; n++) wrong += words[n] != pattern + n;
  sync_buffer(request->arguments[3], SYNC_READ | SYNC_END);
  return reply_with(reply, 0, wrong);
}
STEP("map.check", check_mapping);

/* bytes → address */
static long take_memory(const struct request *request, struct reply *reply) {
  long status = map(reply, -1, request->arguments[0], 0, MAP_PRIVATE | MAP_ANONYMOUS);
  if (status < 0) return status;
  volatile char *memory = (char *)(uintptr_t)reply->results[0];
  size_t bytes = request->arguments[0];
  /* Otherwise, starting a command would need as much memory again. */
  sys(SYS_MADVISE, memory, bytes, MADV_DONTFORK);
  for (size_t offset = 0; offset < bytes; offset += PAGE_BYTES) memory[offset] = 1;
  return 0;
}
STEP("memory.pressure", take_memory);

/*
 * address, pages, stride → fd
 * A page that is spliced into a pipe cannot be migrated until the pipe is closed. Long-term pins
 * would not do: the kernel moves their pages out of CMA first.
 */
static long pin_memory(const struct request *request, struct reply *reply) {
  uint32_t address = request->arguments[0], pages = request->arguments[1];
  int ends[2];
  long status = sys(SYS_PIPE2, ends, O_CLOEXEC);
  if (status < 0) return status;
  status = sys(SYS_FCNTL, ends[1], F_SETPIPE_SZ, pages * PAGE_BYTES);
  for (uint32_t page = 0; page < pages && status >= 0; page++) {
    const uint32_t one_byte[] = {address + page * (uint32_t)request->arguments[2], 1};
    status = sys(SYS_VMSPLICE, ends[1], one_byte, 1, SPLICE_F_NONBLOCK);
  }
  sys(SYS_CLOSE, ends[1]);
  if (status < 0) sys(SYS_CLOSE, ends[0]);
  return reply_with(reply, status, ends[0]);
}
STEP("memory.pin", pin_memory);
