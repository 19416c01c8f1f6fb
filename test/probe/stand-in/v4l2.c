/*
 * A mem2mem device at /dev/video7, which insists on the order of calls that videobuf2 does. As on
 * Linux 3.x, closing it frees no buffer. A folder in /tmp/flaws stands for each that is still held.
 */
#include "stand-in.h"

#include "../../../probe/src/steps/v4l2-abi.h"
#include "same-layout.h"

_Static_assert(VIDEO_QUERY_DRIVER == VIDIOC_QUERYCAP && VIDEO_SET_FORMAT == VIDIOC_S_FMT, "");
_Static_assert(VIDEO_REQUEST_BUFFERS == VIDIOC_REQBUFS && VIDEO_QUERY_BUFFER == VIDIOC_QUERYBUF, "");
_Static_assert(VIDEO_QUEUE == VIDIOC_QBUF && VIDEO_DEQUEUE == VIDIOC_DQBUF, "");
_Static_assert(VIDEO_SET_CROP == VIDIOC_S_CROP && VIDEO_SET_SELECTION == VIDIOC_S_SELECTION, "");
_Static_assert(VIDEO_START == VIDIOC_STREAMON && VIDEO_BUFFER_FAILED == V4L2_BUF_FLAG_ERROR, "");
_Static_assert(VIDEO_STOP == VIDIOC_STREAMOFF, "");
SAME_FIELD(video_driver, name, v4l2_capability, driver);
SAME_FIELD(video_format, fourcc, v4l2_format, fmt.pix.pixelformat);
SAME_FIELD(video_format, stride, v4l2_format, fmt.pix.bytesperline);
SAME_FIELD(video_selection, rectangle, v4l2_selection, r);
SAME_FIELD(video_crop, rectangle, v4l2_crop, c);
SAME_FIELD(video_request, memory, v4l2_requestbuffers, memory);
SAME_FIELD(video_buffer, flags, v4l2_buffer, flags);
SAME_FIELD(video_buffer, memory, v4l2_buffer, memory);
SAME_FIELD(video_buffer, offset_or_address, v4l2_buffer, m);
SAME_FIELD(video_buffer, bytes, v4l2_buffer, length);

enum { NODE = 900, PAGE_SHIFT = 12, SIGKILL = 9 };

static struct queue {
  struct surface surface;
  uint32_t bytes, memory;
  bool is_streaming, is_queued, is_done, is_mapped;
} queues[V4L2_BUF_TYPE_VIDEO_OUTPUT + 1];
static struct queue *const source = &queues[V4L2_BUF_TYPE_VIDEO_OUTPUT];
static struct queue *const destination = &queues[V4L2_BUF_TYPE_VIDEO_CAPTURE];
static bool is_open;

bool text_equals(const char *a, const char *b);

static long set_rectangle(uint32_t type, struct v4l2_rect r) {
  struct surface *surface = &queues[type].surface;
  surface->left = r.left;
  surface->top = r.top;
  surface->right = r.left + r.width;
  surface->bottom = r.top + r.height;
  return 0;
}

static long set_selection(const struct v4l2_selection *selection) {
  bool is_source = selection->type == V4L2_BUF_TYPE_VIDEO_OUTPUT;
  if (has_flaw("/tmp/flaws/only-crops")) return -ENOTTY;
  if (selection->target != (is_source ? V4L2_SEL_TGT_CROP : V4L2_SEL_TGT_COMPOSE)) return -EFAULT;
  return set_rectangle(selection->type, selection->r);
}

static long set_format(struct v4l2_format *format) {
  struct v4l2_pix_format *pix = &format->fmt.pix;
  struct queue *queue = &queues[format->type];
  bool is_wide = pix->pixelformat == V4L2_PIX_FMT_RGB32;
  if (queue->memory) return -EBUSY;
  if (!is_wide && pix->pixelformat != V4L2_PIX_FMT_RGB565X) return -EINVAL;
  if (pix->field != V4L2_FIELD_NONE) return -EINVAL;
  queue->surface.format = is_wide ? XRGB8888 : RGB565;
  queue->surface.stride = pix->bytesperline = pix->width * (is_wide ? 4 : 2);
  queue->bytes = pix->sizeimage = pix->bytesperline * pix->height;
  return set_rectangle(format->type, (struct v4l2_rect){0, 0, pix->width, pix->height});
}

static void run_if_ready(void) {
  const struct surface *from = &source->surface, *to = &destination->surface;
  if (!source->is_streaming || !destination->is_streaming) return;
  if (!source->is_queued || !destination->is_queued || has_flaw("/tmp/flaws/silent")) return;
  if (has_flaw("/tmp/flaws/kills")) {
    __real_system_call(__real_system_call(0, 0, 0, 0, 0, 0, __NR_getpid), SIGKILL, 0, 0, 0, 0, __NR_kill);
  }
  draw(&(struct blit){.source = *from,
                      .destination = *to,
                      .x_scale = divide((from->right - from->left) << 16, to->right - to->left),
                      .y_scale = divide((from->bottom - from->top) << 16, to->bottom - to->top)});
  source->is_done = destination->is_done = true;
}

static long use_buffer(uint32_t request, struct v4l2_buffer *buffer) {
  struct queue *queue = &queues[buffer->type];
  if (buffer->index != 0 || buffer->memory != queue->memory) return -EINVAL;
  if (request == VIDIOC_DQBUF) return queue->is_done ? 0 : -EAGAIN;
  if (request == VIDIOC_QUERYBUF) {
    buffer->m.offset = buffer->type << PAGE_SHIFT;
    buffer->length = queue->bytes;
    return 0;
  }
  if (buffer->memory == V4L2_MEMORY_USERPTR) {
    if (buffer->length < queue->bytes) return -EINVAL;
    queue->surface.pixels = (void *)buffer->m.userptr;
  }
  queue->is_queued = true;
  run_if_ready();
  return 0;
}

static long request_buffers(const struct v4l2_requestbuffers *buffers) {
  struct queue *queue = &queues[buffers->type];
  const char *held = queue == source ? "/tmp/flaws/held-source" : "/tmp/flaws/held-destination";
  if (queue->is_streaming || queue->is_mapped) return -EBUSY;
  queue->memory = buffers->count ? buffers->memory : 0;
  if (buffers->count) return __real_system_call((long)held, 0, 0, 0, 0, 0, __NR_mkdir);
  __real_system_call((long)held, 0, 0, 0, 0, 0, __NR_rmdir);
  return 0;
}

static long control(uint32_t request, void *data) {
  const struct v4l2_crop *crop = data;
  switch (request) {
    case VIDIOC_QUERYCAP:
      *(struct v4l2_capability *)data = (struct v4l2_capability){.driver = "s5p-g2d"};
      return 0;
    case VIDIOC_S_FMT:
      return set_format(data);
    case VIDIOC_S_SELECTION:
      return set_selection(data);
    case VIDIOC_S_CROP:
      return set_rectangle(crop->type, crop->c);
    case VIDIOC_REQBUFS:
      return request_buffers(data);
    case VIDIOC_STREAMOFF:
      queues[*(int *)data].is_streaming = false;
      return 0;
    case VIDIOC_STREAMON:
      queues[*(int *)data].is_streaming = true;
      return queues[*(int *)data].memory ? 0 : -EINVAL;
    case VIDIOC_QUERYBUF:
    case VIDIOC_QBUF:
    case VIDIOC_DQBUF:
      return use_buffer(request, data);
  }
  return -ENOTTY;
}

static long map_buffer(struct queue *queue) {
  int access = PROT_READ | PROT_WRITE, flags = MAP_PRIVATE | MAP_ANONYMOUS;
  long address = __real_system_call(0, queue->bytes, access, flags, -1, 0, __NR_mmap2);
  queue->surface.pixels = (void *)address;
  queue->is_mapped = true;
  return address;
}

static long close_node(void) {
  /* As the real driver does, for a job that never ends. */
  while (source->is_queued && destination->is_queued && !source->is_done) {
    __real_system_call(0, 0, 0, 0, 0, 0, __NR_pause);
  }
  *source = *destination = (struct queue){0};
  is_open = false;
  return 0;
}

long v4l2_call(long number, const long *arguments) {
  if (number == __NR_open && text_equals((char *)arguments[0], "/dev/video7")) {
    if (is_open) return -EBUSY;
    is_open = true;
    /* A real file, so that it can be passed to another process, and have another number there. */
    long file = __real_system_call((long)"/dev/null", 0, 0, 0, 0, 0, __NR_open);
    __real_system_call(file, NODE, 0, 0, 0, 0, __NR_dup2);
    __real_system_call(file, 0, 0, 0, 0, 0, __NR_close);
    return NODE;
  }
  for (struct queue *queue = destination; number == __NR_munmap && queue <= source; queue++) {
    if (arguments[0] == (long)queue->surface.pixels) queue->is_mapped = false;
  }
  if (number == __NR_mmap2 && arguments[4] == NODE) return map_buffer(&queues[arguments[5]]);
  bool is_video_ioctl = number == __NR_ioctl && _IOC_TYPE(arguments[1]) == 'V';
  if (is_video_ioctl) return control(arguments[1], (void *)arguments[2]);
  if (number == __NR_close && arguments[0] == NODE) return close_node();
  struct pollfd *wait = (void *)arguments[0];
  if (number != __NR_poll || !wait || wait->fd != NODE) return NOT_MINE;
  return wait->revents = destination->is_done ? POLLIN : 0;
}
