/* A display, through atomic mode setting: it alone shows a buffer that is smaller than the mode. */
#pragma once

#include "scene.h"

struct scanout_buffer {
  uint32_t framebuffer_id, pitch;
  int dma_buf;
};

struct flip {
  int64_t time_ns;
  uint32_t vblank;
};

/* False if no display is connected, or another program is its master. */
bool kms_open(void);
bool kms_new_buffer(uint32_t width, uint32_t height, struct scanout_buffer *buffer);
/* Switches the display on, with the buffer in its top left corner. */
bool kms_show(const struct scanout_buffer *buffer, uint32_t width, uint32_t height);
/* Returns once the buffer is on the screen. */
struct flip kms_flip(const struct scanout_buffer *buffer);
/* Frees the buffers, and switches the display off again if it was off. */
void kms_close(void);
