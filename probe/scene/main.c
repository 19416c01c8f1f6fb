/* Usage: origen-scene [NAME=VALUE...]. Draws a workload's gpu.scene with the board's own GLES2. */
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "drawing.h"
#include "gles.h"
#include "presenter.h"

enum { NS_PER_MS = 1000000 };

static const char *const SOFTWARE_RENDERERS[] = {"llvmpipe", "softpipe", "Software"};

/* Blocked before the libraries start threads, so that no driver call is ever interrupted. */
static sigset_t start_or_stop;

static void block_signals(void) {
  sigemptyset(&start_or_stop);
  sigaddset(&start_or_stop, SIGUSR1);
  sigaddset(&start_or_stop, SIGTERM);
  sigprocmask(SIG_BLOCK, &start_or_stop, NULL);
}

static int await_signal(void) {
  int signal;
  while ((signal = sigwaitinfo(&start_or_stop, NULL)) < 0) continue;
  return signal;
}

static bool is_asked_to_stop(void) {
  sigset_t pending;
  sigpending(&pending);
  return sigismember(&pending, SIGTERM);
}

/* Mesa falls back to the CPU without a word, and the scene would then give no GPU jobs. */
static void refuse_software(const char *renderer) {
  for (size_t i = 0; i < COUNT_OF(SOFTWARE_RENDERERS); i++) {
    if (strstr(renderer, SOFTWARE_RENDERERS[i])) fail("software", "%s", renderer);
  }
}

static void keep_cpu_busy(double ms) {
  int64_t end_ns = now_ns() + ms * NS_PER_MS;
  while (now_ns() < end_ns) continue;
}

/* A frame is submitted before the one in front is awaited, so the GP and the PPs overlap. */
static void draw_frames(const struct scene *scene) {
  void *earlier_fence = NULL;
  uint32_t frame = 0;
  for (; frame < scene->frames && !is_asked_to_stop(); frame++) {
    keep_cpu_busy(scene->cpu_ms);
    drawing_draw_frame(scene, presenter_target(frame));
    void *fence = gles_submit();
    gles_await(earlier_fence);
    if (frame > 0) presenter_present(scene, frame - 1);
    earlier_fence = fence;
  }
  gles_await(earlier_fence);
  if (frame > 0) presenter_present(scene, frame - 1);
}

int main(int count, char **arguments) {
  setvbuf(stdout, NULL, _IOLBF, 0);
  struct scene scene = parse_scene(arguments + 1);
  prctl(PR_SET_NAME, scene.task);
  block_signals();

  gles_start();
  const char *renderer = glGetString(GL_RENDERER) ?: "unknown";
  if (!scene.allows_software) refuse_software(renderer);
  bool flips = presenter_start(&scene);
  drawing_prepare(&scene);
  printf("ready %d %s %s\n", getpid(), flips ? "flips" : "offscreen", renderer);

  if (scene.awaits_start && await_signal() == SIGTERM) return 0;
  draw_frames(&scene);
  if (scene.pixels_path) drawing_save_pixels(&scene);
  while (scene.lingers && await_signal() != SIGTERM) continue;
  return 0;
}
