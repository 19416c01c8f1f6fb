/*
 * A G2D that draws in software, linked under the agent's system calls. It reads each call through
 * the kernel's own headers, and shares no code with the agent.
 */
#pragma once

/* The C library's headers, which the kernel's include, are installed for hard float alone. */
#define __ARM_PCS_VFP 1

#include <asm/unistd.h>
#include <drm/exynos_drm.h>
#include <linux/errno.h>
#include <linux/mman.h>
#include <linux/poll.h>
#include <linux/videodev2.h>
#include <stdbool.h>
#include <stdint.h>

/* What a device answers to a call that is not for it. */
#define NOT_MINE (-4096)

long __real_system_call(long a, long b, long c, long d, long e, long f, long number);
long drm_call(long number, const long *arguments);
long v4l2_call(long number, const long *arguments);

/* A test switches on a flaw by making the file. */
bool has_flaw(const char *path);

enum format { XRGB8888, ARGB8888, RGB565 };

struct surface {
  uint8_t *pixels;
  uint32_t format, stride, left, top, right, bottom;
};

struct blit {
  struct surface source, destination;
  bool fills, blends, is_premultiplied;
  uint32_t colour;
  /* Source pixels for each destination pixel, in 16.16 fixed point. */
  uint32_t x_scale, y_scale;
};

uint32_t divide(uint32_t dividend, uint32_t divisor);
void draw(const struct blit *blit);
