#include "buffers.h"

#include "../steps/drm-abi.h"
#include "proc.h"

enum {
  SYS_STAT64 = 195,
  SYS_PIDFD_OPEN = 434,
  SYS_PIDFD_GETFD = 438,
  PROT_READ = 1,
  ESRCH = 3,
  EBADF = 9,
  PAGE_SHIFT = 12,
  /* The kernel gives out the lowest free handle, so after this many unused ones there are hardly more. */
  MAX_UNUSED_HANDLES = 256,
};

static const char EXPORTER_FIELD[] = "exp_name:\t";

struct buffer {
  /* 0 for a GEM object, which may have no dma-buf. */
  uint32_t inode;
  uint32_t bytes, pfn, exynos_flags;
  struct text exporter;
};

/* A copy of another process's descriptor, or a negated errno. It needs Linux 5.6. */
static int borrow(int pid, int fd) {
  int process = sys(SYS_PIDFD_OPEN, pid);
  int copy = process < 0 ? process : sys(SYS_PIDFD_GETFD, process, fd);
  sys(SYS_CLOSE, process);
  if (copy < 0 && copy != -ESRCH && copy != -EBADF) LIST(EXYNOS_HANDLES, "no-handles", "", -copy);
  return copy;
}

/* Maps a buffer's first page for a moment, without touching it, to see what the kernel says of it. */
static struct look {
  uint32_t pfn;
  bool is_dma_buf;
} look_at(int fd, uint64_t offset, int sharing) {
  static struct lines maps;
  struct look look = {0};
  long address = sys(SYS_MMAP2, NULL, PAGE_BYTES, PROT_READ, sharing, fd, (uint32_t)(offset >> PAGE_SHIFT));
  if (failed(address)) return look;
  open_lines(&maps, "/proc/self/maps");
  for (const char *line; (line = next_line(&maps));) {
    struct mapping mapping = parse_mapping(line);
    if (mapping.address != (uint32_t)address) continue;
    /* remap_pfn_range hides its pages from pagemap, but makes the first one a private mapping's offset. */
    look = (struct look){mapping.offset_pages, starts_with(mapping.path, "/dmabuf:")};
  }
  look.pfn = pfn_at(sys(SYS_GETPID), address) ?: look.pfn;
  sys(SYS_MUNMAP, address, PAGE_BYTES);
  return look;
}

/* Its inode is 0 if the descriptor has been closed since. */
static struct buffer read_dma_buf(int pid, int fd) {
  static struct lines info;
  struct {
    uint32_t before[3], inode, between[8];
    uint64_t bytes, after[6];
  } status = {0};
  sys(SYS_STAT64, fd_path(pid, fd).characters, &status);
  struct buffer buffer = {.bytes = status.bytes};
  struct text path = proc_path(pid, "fdinfo/");
  append_decimal(&path, fd);
  open_lines(&info, path.characters);
  for (const char *line; (line = next_line(&info));) {
    if (!starts_with(line, EXPORTER_FIELD)) continue;
    buffer.exporter = text_of(line + sizeof EXPORTER_FIELD - 1);
    buffer.inode = status.inode;
  }

  /* These map with dma_mmap_attrs. A CMA heap refuses a private mapping, and others are left alone. */
  const char *exporter = buffer.exporter.characters;
  if (!starts_with(exporter, "drm") && !starts_with(exporter, "videobuf2_dma_contig")) return buffer;
  int copy = borrow(pid, fd);
  buffer.pfn = look_at(copy, 0, MAP_PRIVATE).pfn;
  sys(SYS_CLOSE, copy);
  return buffer;
}

void list_dma_buf(int pid, int fd) {
  struct buffer buffer = read_dma_buf(pid, fd);
  if (!buffer.inode) return;
  LIST(FDS_AND_MAPPINGS, "fd", buffer.exporter.characters, pid, fd, buffer.inode, buffer.bytes, buffer.pfn);
}

/* Exporting a handle that was imported only hands back the dma-buf from which it came. */
static struct buffer read_imported(int client, uint32_t handle) {
  struct prime_handle prime = {.handle = handle};
  if (sys(SYS_IOCTL, client, DRM_IOCTL_PRIME_HANDLE_TO_FD, &prime) < 0) return (struct buffer){0};
  struct buffer buffer = read_dma_buf(sys(SYS_GETPID), prime.fd);
  sys(SYS_CLOSE, prime.fd);
  return buffer;
}

/* These two return whether the handle is in use. */
static bool read_exynos_handle(int client, uint32_t handle, struct buffer *buffer) {
  struct gem_info place = {.handle = handle}, size = {.handle = handle};
  /* GEM_MAP comes first, because GEM_GET logs an error for a handle that is not in use. */
  long status = sys(SYS_IOCTL, client, DRM_IOCTL_EXYNOS_GEM_MAP, &place);
  if (status == -EINVAL) *buffer = read_imported(client, handle);
  if (status < 0) return buffer->inode;
  sys(SYS_IOCTL, client, DRM_IOCTL_EXYNOS_GEM_GET, &size);
  buffer->bytes = size.wide;
  buffer->exynos_flags = size.narrow;
  buffer->pfn = look_at(client, place.wide, MAP_PRIVATE).pfn;
  return true;
}

/* lima's own buffers are never CMA, so only those that it has imported are read. */
static bool read_lima_handle(int client, uint32_t handle, struct buffer *buffer) {
  struct gem_info place = {.handle = handle};
  if (sys(SYS_IOCTL, client, DRM_IOCTL_LIMA_GEM_INFO, &place) < 0) return false;
  if (look_at(client, place.wide, MAP_SHARED).is_dma_buf) *buffer = read_imported(client, handle);
  return true;
}

void list_handles(int pid, int fd, enum depth depth) {
  int client = borrow(pid, fd);
  if (client < 0) return;
  for (uint32_t handle = 1, unused = 0; unused < MAX_UNUSED_HANDLES; handle++) {
    struct buffer buffer = {0};
    bool is_used = (depth == LIMA_HANDLES ? read_lima_handle : read_exynos_handle)(client, handle, &buffer);
    unused = is_used ? 0 : unused + 1;
    if (!buffer.bytes) continue;
    LIST(depth, depth == LIMA_HANDLES ? "lima-handle" : "handle", buffer.exporter.characters, pid, handle,
         buffer.inode, buffer.bytes, buffer.pfn, buffer.exynos_flags);
  }
  sys(SYS_CLOSE, client);
}
