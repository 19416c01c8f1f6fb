#include "lima-ioctls.h"

#include "lima-files.h"
#include "report.h"
#include "text.h"

/* DRM goes by an ioctl's type and number alone, which are its low 16 bits. */
enum {
  DRM_GEM_CLOSE = 0x6409,
  DRM_GEM_OPEN = 0x640b,
  DRM_PRIME_FD_TO_HANDLE = 0x642e,
  LIMA_GEM_CREATE = 0x6441,
  LIMA_GEM_INFO = 0x6442,
  LIMA_GEM_SUBMIT = 0x6443,
};
enum { SYS_STAT64 = 195, STAT64_WORDS = 13, STAT64_SIZE_WORD = 6, SUBMIT_BO_BYTES = 8 };

/* The first fields of each ioctl's argument. */
union argument {
  struct { uint32_t handle; } close;
  struct { uint32_t name, handle, size; } open;
  struct { uint32_t handle, flags, fd; } prime;
  struct { uint32_t size, flags, handle; } create;
  struct { uint32_t handle, va; } info;
  struct { uint32_t context, pipe, bo_count, frame_size, bos; } submit;
};

/* Reads `bytes` of the argument, and returns the file. NULL if the call is not for lima. */
static struct lima_file *read_call(const struct ioctl_call *call, union argument *argument,
                                   size_t bytes) {
  struct lima_file *file = lima_file_of(call->task, call->fd);
  return file && peek_words(call->task->tid, call->argument, argument, bytes) ? file : NULL;
}

static uint64_t dma_buf_bytes(int tid, int fd) {
  uint64_t status[STAT64_WORDS] = {0};
  sys(SYS_STAT64, fd_path(tid, fd).characters, status);
  return status[STAT64_SIZE_WORD];
}

/* A job keeps the buffers that it lists mapped, even once their handles are closed. */
static void note_submit(struct lima_file *file, int tid, uint32_t bos, uint32_t bo_count) {
  file->submit_count++;
  for (uint32_t i = 0, handle; i < bo_count && i < MAX_NOTED_HANDLES; i++) {
    if (!peek_words(tid, bos + i * SUBMIT_BO_BYTES, &handle, sizeof handle)) break;
    if (handle < MAX_NOTED_HANDLES) file->last_submits[handle] = file->submit_count;
  }
  REPORT("submit", "", file->id, tid, file->submit_count);
}

static void note_close(struct lima_file *file, uint32_t handle) {
  bool is_noted = handle < MAX_NOTED_HANDLES;
  REPORT("close", "", file->id, handle, is_noted ? file->last_submits[handle] : 0);
  if (is_noted) file->last_submits[handle] = 0;
}

/* These are reported first, as another thread may reuse the handle before the call returns. */
void before_ioctl(const struct ioctl_call *call) {
  union argument in;
  struct lima_file *file;
  switch ((uint16_t)call->request) {
    case DRM_GEM_CLOSE:
      file = read_call(call, &in, sizeof in.close);
      if (file) note_close(file, in.close.handle);
      break;
    case LIMA_GEM_SUBMIT:
      file = read_call(call, &in, sizeof in.submit);
      if (file) note_submit(file, call->task->tid, in.submit.bos, in.submit.bo_count);
      break;
  }
}

void after_ioctl(const struct ioctl_call *call) {
  union argument out;
  struct lima_file *file;
  switch ((uint16_t)call->request) {
    case LIMA_GEM_CREATE:
      file = read_call(call, &out, sizeof out.create);
      if (file) REPORT("create", "", file->id, out.create.handle, out.create.size, out.create.flags);
      break;
    case DRM_PRIME_FD_TO_HANDLE:
      file = read_call(call, &out, sizeof out.prime);
      if (!file) break;
      REPORT("import", "", file->id, out.prime.handle, dma_buf_bytes(call->task->tid, out.prime.fd));
      break;
    case DRM_GEM_OPEN:
      file = read_call(call, &out, sizeof out.open);
      if (file) REPORT("import", "", file->id, out.open.handle, out.open.size);
      break;
    case LIMA_GEM_INFO:
      file = read_call(call, &out, sizeof out.info);
      if (file) REPORT("info", "", file->id, out.info.handle, out.info.va);
      break;
  }
}
