/* V4L2's single-planar calls on 32-bit ARM. A test compares these with the kernel's headers. */
#pragma once

#include <stdint.h>

#define VIDEO_QUERY_DRIVER 0x80685600
#define VIDEO_SET_FORMAT 0xc0cc5605
#define VIDEO_REQUEST_BUFFERS 0xc0145608
#define VIDEO_QUERY_BUFFER 0xc0445609
#define VIDEO_QUEUE 0xc044560f
#define VIDEO_DEQUEUE 0xc0445611
#define VIDEO_START 0x40045612
#define VIDEO_STOP 0x40045613
#define VIDEO_SET_CROP 0x4014563c
#define VIDEO_SET_SELECTION 0xc040565f

/* The queues are named from the program's side: it outputs the source and captures the result. */
enum { VIDEO_DESTINATION = 1, VIDEO_SOURCE = 2 };
enum { VIDEO_MMAP = 1, VIDEO_USERPTR = 2 };
enum { VIDEO_CROP = 0, VIDEO_COMPOSE = 0x100 };
enum { VIDEO_PROGRESSIVE = 1, VIDEO_BUFFER_FAILED = 0x40 };

struct video_driver {
  char name[16];
  uint8_t rest[88];
};

struct video_format {
  uint32_t queue, width, height, fourcc, field, stride, bytes;
  uint8_t rest[176];
};

struct video_rectangle {
  uint32_t x, y, width, height;
};

struct video_selection {
  uint32_t queue, target, flags;
  struct video_rectangle rectangle;
  uint32_t reserved[9];
};

struct video_crop {
  uint32_t queue;
  struct video_rectangle rectangle;
};

struct video_request {
  uint32_t count, queue, memory, reserved[2];
};

/* The form with 32-bit times, which is the only one before Linux 5.6. */
struct video_buffer {
  uint32_t index, queue, bytes_used, flags, field;
  uint32_t timestamp[2], timecode[4], sequence;
  uint32_t memory, offset_or_address, bytes, reserved[2];
};
