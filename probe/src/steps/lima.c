/* GPU addresses, and a job that faults. The first argument is the descriptor of a lima client. */
#include "../operation.h"

#define DRM_IOCTL_LIMA_GEM_INFO 0xc0106442
#define DRM_IOCTL_LIMA_GEM_SUBMIT 0x40306443
#define DRM_IOCTL_LIMA_GEM_WAIT 0x40106444
#define DRM_IOCTL_LIMA_CTX_CREATE 0x80086445
#define DRM_IOCTL_LIMA_CTX_FREE 0x40086446

enum {
  LIMA_PIPE_GP = 0,
  /* The same bit in a job's list of buffers and in a wait. */
  LIMA_WRITE = 2,
  /* Behind another program's hung job, it runs only after the watchdog's 10 seconds. */
  JOB_PATIENCE_SECONDS = 15,
  /* The scheduler lets go of the job's buffer and page tables just after its fence has signalled. */
  CLEAN_UP_MS = 50,
};

/* client, handle → GPU address */
static long find_gpu_address(const struct request *request, struct reply *reply) {
  struct {
    uint32_t handle, address;
    uint64_t offset;
  } info = {.handle = request->arguments[1]};
  long status = sys(SYS_IOCTL, request->arguments[0], DRM_IOCTL_LIMA_GEM_INFO, &info);
  return reply_with(reply, status, info.address);
}
STEP("lima.address", find_gpu_address);

/*
 * The job is a vertex shader command list and nothing else. The tiler is not started and has no
 * heap, so the GP learns of no address to write to unless that first fetch succeeds.
 */
static long submit_list(int client, uint32_t context, uint32_t handle, uint32_t start, uint32_t end) {
  struct {
    uint32_t vs_start, vs_end, plbu_start, plbu_end, heap_start, heap_end;
  } frame = {.vs_start = start, .vs_end = end};
  struct {
    uint32_t handle, flags;
  } buffer = {handle, LIMA_WRITE};
  struct {
    uint32_t context, pipe, buffer_count, frame_bytes;
    uint64_t buffers, frame;
    uint32_t flags, out_sync, in_sync[2];
  } job = {.context = context,
           .pipe = LIMA_PIPE_GP,
           .buffer_count = 1,
           .frame_bytes = sizeof frame,
           .buffers = (uintptr_t)&buffer,
           .frame = (uintptr_t)&frame};
  return sys(SYS_IOCTL, client, DRM_IOCTL_LIMA_GEM_SUBMIT, &job);
}

/* client, handle, unmapped address, bytes. The buffer is only there to be waited on. */
static long run_faulting_job(const struct request *request, struct reply *reply) {
  int client = request->arguments[0];
  uint32_t handle = request->arguments[1], address = request->arguments[2];
  struct {
    uint32_t id, padding;
  } context = {0};
  long status = sys(SYS_IOCTL, client, DRM_IOCTL_LIMA_CTX_CREATE, &context);
  if (status < 0) return status;

  struct {
    uint32_t handle, operation;
    uint64_t deadline_ns;
  } wait = {handle, LIMA_WRITE, now_ns() + JOB_PATIENCE_SECONDS * NS_PER_SECOND};
  status = submit_list(client, context.id, handle, address, address + request->arguments[3]);
  if (status == 0) status = sys(SYS_IOCTL, client, DRM_IOCTL_LIMA_GEM_WAIT, &wait);
  reply->end_ns = now_ns();
  sleep_ms(CLEAN_UP_MS);
  sys(SYS_IOCTL, client, DRM_IOCTL_LIMA_CTX_FREE, &context);
  return status;
}
STEP("lima.fault", run_faulting_job);
