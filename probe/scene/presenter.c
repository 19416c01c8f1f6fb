#include "presenter.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "drawing.h"
#include "gles.h"
#include "kms.h"

/* Two frames may be under way while a third is on the screen. */
enum { SCANOUT_BUFFERS = 3 };

static struct scanout_buffer buffers[SCANOUT_BUFFERS];
static unsigned targets[SCANOUT_BUFFERS];
static bool flips;

/* Before glibc 2.17, clock_gettime was in librt. */
int64_t now_ns(void) {
  struct timespec now;
  syscall(SYS_clock_gettime, CLOCK_MONOTONIC, &now);
  return now.tv_sec * NS_PER_SECOND + now.tv_nsec;
}

static bool add_scanout_targets(const struct scene *scene) {
  /* All are allocated before GL holds any, so that a lack of CMA leaves none behind. */
  int count = 0;
  while (count < SCANOUT_BUFFERS && kms_new_buffer(scene->width, scene->height, &buffers[count])) {
    count++;
  }
  bool is_usable = count == SCANOUT_BUFFERS &&
                   kms_show(&buffers[SCANOUT_BUFFERS - 1], scene->width, scene->height);
  for (int i = 0; i < count; i++) {
    unsigned texture = new_texture();
    is_usable = is_usable &&
                gles_import_dma_buf(buffers[i].dma_buf, scene->width, scene->height, buffers[i].pitch) &&
                (targets[i] = new_framebuffer(texture));
    close(buffers[i].dma_buf);
  }
  return is_usable;
}

bool presenter_start(const struct scene *scene) {
  atexit(kms_close);
  flips = scene->may_flip && gles_imports_dma_bufs() && kms_open() && add_scanout_targets(scene);
  if (flips) return true;
  kms_close();
  targets[0] = new_offscreen_target(scene);
  return false;
}

unsigned presenter_target(uint32_t frame) { return targets[flips ? frame % SCANOUT_BUFFERS : 0]; }

/* Stands in for a display's vblanks, so that an offscreen scene loads the GPU as a shown one does. */
static struct flip await_tick(double hz) {
  double period_ns = NS_PER_SECOND / hz;
  int64_t start_ns = now_ns();
  int64_t tick = start_ns / period_ns + 1;
  int64_t tick_ns = tick * period_ns + 1;
  int64_t left_ns = tick_ns - start_ns;
  nanosleep(&(struct timespec){left_ns / NS_PER_SECOND, left_ns % NS_PER_SECOND}, NULL);
  return (struct flip){tick_ns, tick};
}

void presenter_present(const struct scene *scene, uint32_t frame) {
  static uint32_t last_vblank;
  if (!flips && !scene->vsync_hz) {
    printf("frame %u %lld\n", frame, (long long)now_ns());
    return;
  }
  struct flip flip = flips ? kms_flip(&buffers[frame % SCANOUT_BUFFERS]) : await_tick(scene->vsync_hz);
  uint32_t elapsed = flip.vblank - last_vblank;
  uint32_t missed = frame > 0 && elapsed > 1 ? elapsed - 1 : 0;
  last_vblank = flip.vblank;
  printf("frame %u %lld %u\n", frame, (long long)flip.time_ns, missed);
}
