/* What a workload's gpu.scene step asks for. probe/README.md lists the arguments. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define NS_PER_SECOND 1000000000ll

/* The least number of samplers that GLES2 promises a fragment shader. */
enum { MAX_TEXTURES = 8 };

struct scene {
  /* The process's name, by which traces tell its jobs from those of other scenes. */
  const char *task;
  uint32_t frames, width, height;
  uint32_t vertices, vertex_cost, fragment_cost;
  double overdraw, variation, cpu_ms;
  uint32_t texture_bytes[MAX_TEXTURES], texture_count;
  uint32_t churn_bytes;
  /* 0 draws as fast as the GPU can. A display that takes the frames sets its own pace. */
  double vsync_hz;
  bool may_flip;
  bool allows_software;
  /* Waits for SIGUSR1 before the first frame. */
  bool awaits_start;
  /* Waits for SIGTERM after the last frame. */
  bool lingers;
  /* The last frame is written here as rows of RGBA. */
  const char *pixels_path;
};

struct scene parse_scene(char **arguments);

/* Prints "failed CAUSE DETAIL" and exits. The cause is an errno's name, "no-egl" or "software". */
_Noreturn void fail(const char *cause, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
