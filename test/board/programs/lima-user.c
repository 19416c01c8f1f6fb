/*
 * Uses lima in the ways that are hard to follow. It is linked statically.
 * Usage: lima-user family|bystander|debugger|cost
 */
#include <errno.h>
#include <fcntl.h>
#include <lima_drm.h>
#include <pthread.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/ptrace.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define CHECK(condition) \
  if (!(condition)) fprintf(stderr, "line %d: %s\n", __LINE__, #condition), exit(1)

enum { KIB = 1024, ROW_BYTES = KIB };

static int gpu;
static struct drm_lima_ctx_create context;
static struct drm_lima_gem_info list, target;

static struct drm_lima_gem_info create_buffer(uint32_t size) {
  struct drm_lima_gem_create create = {.size = size};
  CHECK(ioctl(gpu, DRM_IOCTL_LIMA_GEM_CREATE, &create) == 0);
  struct drm_lima_gem_info info = {.handle = create.handle};
  CHECK(ioctl(gpu, DRM_IOCTL_LIMA_GEM_INFO, &info) == 0);
  return info;
}

static void close_buffer(uint32_t handle) {
  CHECK(ioctl(gpu, DRM_IOCTL_GEM_CLOSE, &(struct drm_gem_close){.handle = handle}) == 0);
}

/* Opens the GPU, and makes the list of a job that writes one tile in the target's second row. */
static void set_up(void) {
  for (int minor = 128;; minor++) {
    char path[32], name[16] = "";
    struct drm_version version = {.name = name, .name_len = sizeof name - 1};
    sprintf(path, "/dev/dri/renderD%d", minor);
    CHECK((gpu = open(path, O_RDWR)) >= 0 && ioctl(gpu, DRM_IOCTL_VERSION, &version) == 0);
    if (!strcmp(name, "lima")) break;
    close(gpu);
  }
  CHECK(ioctl(gpu, DRM_IOCTL_LIMA_CTX_CREATE, &context) == 0);
  list = create_buffer(4 * KIB);
  uint32_t *words = mmap(NULL, 4 * KIB, PROT_WRITE, MAP_SHARED, gpu, list.offset);
  words[1] = 0xb8000100;
  words[5] = 0xbc000000;
}

static void *draw(void *unused) {
  struct drm_lima_m400_pp_frame frame = {
      .num_pp = 1, .plbu_array_address = {list.va}, .wb = {2, target.va, [5] = ROW_BYTES / 8}};
  struct drm_lima_gem_submit_bo used = {list.handle, LIMA_SUBMIT_BO_WRITE};
  struct drm_lima_gem_submit submit = {
      .ctx = context.id, .pipe = LIMA_PIPE_PP, .nr_bos = 1, .bos = (uintptr_t)&used,
      .frame = (uintptr_t)&frame, .frame_size = sizeof frame};
  struct drm_lima_gem_wait wait = {list.handle, LIMA_GEM_WAIT_WRITE, INT64_MAX};
  CHECK(ioctl(gpu, DRM_IOCTL_LIMA_GEM_SUBMIT, &submit) == 0);
  CHECK(ioctl(gpu, DRM_IOCTL_LIMA_GEM_WAIT, &wait) == 0);
  return NULL;
}

static void *import_target(void *unused) {
  struct drm_prime_handle prime = {.handle = create_buffer(96 * KIB).handle};
  CHECK(ioctl(gpu, DRM_IOCTL_PRIME_HANDLE_TO_FD, &prime) == 0);
  close_buffer(prime.handle);
  CHECK(ioctl(gpu, DRM_IOCTL_PRIME_FD_TO_HANDLE, &prime) == 0);
  target.handle = prime.handle;
  CHECK(ioctl(gpu, DRM_IOCTL_LIMA_GEM_INFO, &target) == 0);
  return NULL;
}

static void in_thread(void *(*work)(void *)) {
  pthread_t thread;
  CHECK(pthread_create(&thread, NULL, work, NULL) == 0 && pthread_join(thread, NULL) == 0);
}

/* One thread imports a buffer; a child frees it, and another thread of that child then uses it. */
static void family(void) {
  set_up();
  int copy = dup(gpu);
  close(gpu);
  gpu = copy;
  in_thread(import_target);
  printf("pid %d\n", getpid());
  fflush(stdout);
  if (fork()) {
    close(gpu);
    wait(NULL);
    return;
  }
  close_buffer(target.handle);
  in_thread(draw);
}

/* Draws for ever, into a buffer that covers the addresses at which the others fault. */
static void bystander(void) {
  set_up();
  target = create_buffer(1024 * KIB);
  puts("drawing");
  fflush(stdout);
  for (;;) draw(NULL), usleep(50000);
}

static void ignore(int signal) {}

static int status_of(int child, int options) {
  int status;
  CHECK(waitpid(child, &status, options) == child);
  return status;
}

/* Does what debuggers and shells do, all of which a careless tracer would break. */
static void debugger(void) {
  CHECK(wait(NULL) < 0 && errno == ECHILD);
  signal(SIGUSR1, ignore);
  CHECK(kill(getpid(), SIGUSR1) == 0);

  int child = fork();
  if (!child) exit(ptrace(PTRACE_TRACEME, 0, 0, 0) == 0 ? 7 : 1);
  CHECK(WEXITSTATUS(status_of(child, 0)) == 7);

  if (!(child = fork()))
    for (;;) pause();
  kill(child, SIGSTOP);
  CHECK(WIFSTOPPED(status_of(child, WUNTRACED)));
  kill(child, SIGCONT);
  CHECK(WIFCONTINUED(status_of(child, WCONTINUED)));
  CHECK(ptrace(PTRACE_ATTACH, child, 0, 0) == 0 && WIFSTOPPED(status_of(child, 0)));
  kill(child, SIGKILL);
  CHECK(WTERMSIG(status_of(child, 0)) == SIGKILL);
  puts("unharmed");
}

static void call_kernel(void) { getppid(); }
static void churn_buffer(void) { close_buffer(create_buffer(64 * KIB).handle); }
static void run_job(void) { draw(NULL); }

static void print_mean_us(const char *name, void (*work)(void), int count) {
  struct timespec start, end;
  clock_gettime(CLOCK_MONOTONIC, &start);
  for (int i = 0; i < count; i++) work();
  clock_gettime(CLOCK_MONOTONIC, &end);
  double us = (end.tv_sec - start.tv_sec) * 1e6 + (end.tv_nsec - start.tv_nsec) / 1e3;
  printf("%s: %.3f\n", name, us / count);
}

static void cost(void) {
  set_up();
  target = create_buffer(64 * KIB);
  print_mean_us("a system call that does nothing", call_kernel, 1000);
  print_mean_us("making and closing a buffer", churn_buffer, 100);
  print_mean_us("a job, waited for", run_job, 50);
}

int main(int count, char **arguments) {
  CHECK(count == 2);
  if (!strcmp(arguments[1], "family")) family();
  if (!strcmp(arguments[1], "bystander")) bystander();
  if (!strcmp(arguments[1], "debugger")) debugger();
  if (!strcmp(arguments[1], "cost")) cost();
}
