/* G2D through the V4L2 mem2mem driver. But for v4l2.open, the first argument is its descriptor. */
#include "v4l2.h"

#include "../parked-file.h"
#include "memory.h"
#include "support.h"
#include "v4l2-abi.h"

/* Far longer than the largest job takes. */
enum { ABANDONED_JOB_MS = 2000 };

static long video_ioctl(const struct request *request, uint32_t number, void *data) {
  return sys(SYS_IOCTL, request->arguments[0], number, data);
}

/* :path → fd */
static long open_node(const struct request *request, struct reply *reply) {
  int fd = sys(SYS_OPEN, request->text, O_RDWR | O_NONBLOCK | O_CLOEXEC);
  if (fd < 0) return fd;
  struct video_driver driver = {0};
  sys(SYS_IOCTL, fd, VIDEO_QUERY_DRIVER, &driver);
  if (!text_equals(driver.name, "s5p-g2d")) {
    sys(SYS_CLOSE, fd);
    return -ENODEV;
  }
  park_file(fd);
  return reply_with(reply, 0, fd);
}
STEP("v4l2.open", open_node);

/* fd, queue, memory, fourcc, width, height, stride */
static long set_format(const struct request *request) {
  const uint64_t *arguments = request->arguments;
  struct video_format format = {.queue = arguments[1],
                                .fourcc = arguments[3],
                                .width = arguments[4],
                                .height = arguments[5],
                                .field = VIDEO_PROGRESSIVE};
  long status = video_ioctl(request, VIDEO_SET_FORMAT, &format);
  if (status < 0) return status;
  /* A driver may change what it is given, and the rectangle was checked against that. */
  bool is_kept = format.fourcc == arguments[3] && format.width == arguments[4] &&
                 format.height == arguments[5] && format.stride == arguments[6];
  return is_kept ? 0 : -EINVAL;
}

static long set_rectangle(const struct request *request, uint32_t queue, const uint64_t *edges) {
  struct video_crop crop = {queue, {edges[0], edges[1], edges[2], edges[3]}};
  struct video_selection selection = {.queue = queue,
                                      .target = queue == VIDEO_SOURCE ? VIDEO_CROP : VIDEO_COMPOSE,
                                      .rectangle = crop.rectangle};
  long status = video_ioctl(request, VIDEO_SET_SELECTION, &selection);
  /* Older drivers know only cropping. */
  bool is_unknown = status == -ENOTTY || status == -EINVAL;
  return is_unknown ? video_ioctl(request, VIDEO_SET_CROP, &crop) : status;
}

/*
 * fd, queue, memory, fourcc, width, height, stride, and a rectangle → address, bytes
 * Readies a queue with one buffer, which is mapped if it is the driver's own.
 */
static long prepare_queue(const struct request *request, struct reply *reply) {
  uint32_t queue = request->arguments[1], memory = request->arguments[2];
  struct video_request buffers = {.count = 1, .queue = queue, .memory = memory};
  struct video_buffer buffer = {.queue = queue, .memory = memory};
  long status = set_format(request);
  if (status == 0) status = set_rectangle(request, queue, request->arguments + 7);
  if (status == 0) status = video_ioctl(request, VIDEO_REQUEST_BUFFERS, &buffers);
  if (status == 0) status = video_ioctl(request, VIDEO_START, &queue);
  if (status < 0 || memory == VIDEO_USERPTR) return status;
  status = video_ioctl(request, VIDEO_QUERY_BUFFER, &buffer);
  if (status < 0) return status;
  reply->results[1] = buffer.bytes;
  return map_shared(reply, request->arguments[0], buffer.bytes, buffer.offset_or_address);
}
STEP("v4l2.prepare", prepare_queue);

/* fd, deadline in ms, and for the source and the destination: memory, address, bytes */
static long run_job(const struct request *request, struct reply *reply) {
  struct video_buffer buffers[] = {{.queue = VIDEO_SOURCE}, {.queue = VIDEO_DESTINATION}};
  const uint64_t *given = request->arguments + 2;
  for (size_t i = 0; i < COUNT_OF(buffers); i++) {
    struct video_buffer *buffer = &buffers[i];
    buffer->field = VIDEO_PROGRESSIVE;
    buffer->memory = *given++;
    buffer->offset_or_address = *given++;
    buffer->bytes = buffer->bytes_used = *given++;
    long status = video_ioctl(request, VIDEO_QUEUE, buffer);
    if (status < 0) return status;
  }
  uint64_t deadline_ns = reply->start_ns + request->arguments[1] * NS_PER_MS;
  long status = await_input(request->arguments[0], deadline_ns);
  for (size_t i = 0; i < COUNT_OF(buffers) && status == 0; i++) {
    status = video_ioctl(request, VIDEO_DEQUEUE, &buffers[i]);
    if (buffers[i].flags & VIDEO_BUFFER_FAILED) status = -EIO;
  }
  return status;
}
STEP("v4l2.run", run_job);

/* On Linux 3.x, closing the node frees neither queue, and their CMA is lost until reboot. */
static void free_buffers(int fd) {
  for (uint32_t queue = VIDEO_DESTINATION; queue <= VIDEO_SOURCE; queue++) {
    struct video_request none = {.count = 0, .queue = queue, .memory = VIDEO_MMAP};
    sys(SYS_IOCTL, fd, VIDEO_STOP, &queue);
    sys(SYS_IOCTL, fd, VIDEO_REQUEST_BUFFERS, &none);
  }
}

/* fd, whose buffers are no longer mapped */
static long close_node(const struct request *request, struct reply *reply) {
  free_buffers(request->arguments[0]);
  sys(SYS_CLOSE, unpark_file());
  return sys(SYS_CLOSE, request->arguments[0]);
}
STEP("v4l2.close", close_node);

void v4l2_free_abandoned_buffers(void) {
  int fd = unpark_file();
  if (fd < 0) return;
  /* An engine that has not answered may yet write to its buffers. */
  if (await_input(fd, now_ns() + ABANDONED_JOB_MS * NS_PER_MS) != -ETIMEDOUT) free_buffers(fd);
}
