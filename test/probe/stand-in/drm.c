/* Command lists, jobs and events, for one file at a time. Its GEM buffers are the kernel's. */
#include "stand-in.h"

#include "../../../probe/src/steps/g2d-abi.h"
#include "same-layout.h"

_Static_assert(G2D_IOCTL_SET_LIST == DRM_IOCTL_EXYNOS_G2D_SET_CMDLIST, "");
_Static_assert(G2D_IOCTL_EXECUTE == DRM_IOCTL_EXYNOS_G2D_EXEC, "");
_Static_assert(G2D_USERPTR_FLAG == (uint32_t)G2D_BUF_USERPTR, "");
_Static_assert(G2D_LIST_DONE == DRM_EXYNOS_G2D_EVENT, "");
_Static_assert(+G2D_NO_EVENT == +G2D_EVENT_NOT && +G2D_WITH_EVENT == +G2D_EVENT_NONSTOP, "");
SAME_FIELD(g2d_command, value, drm_exynos_g2d_cmd, data);
SAME_FIELD(g2d_userptr, bytes, drm_exynos_g2d_userptr, size);
SAME_FIELD(g2d_list, addresses, drm_exynos_g2d_set_cmdlist, cmd_buf);
SAME_FIELD(g2d_list, register_count, drm_exynos_g2d_set_cmdlist, cmd_nr);
SAME_FIELD(g2d_list, address_count, drm_exynos_g2d_set_cmdlist, cmd_buf_nr);
SAME_FIELD(g2d_list, event_type, drm_exynos_g2d_set_cmdlist, event_type);
SAME_FIELD(g2d_list, tag, drm_exynos_g2d_set_cmdlist, user_data);
SAME_FIELD(g2d_event, tag, drm_exynos_g2d_event, user_data);

enum { LISTS = 64, EVENTS = 128, REGISTERS = 0x1000 / 4, ONE = 0x10000 };
enum { COMMAND = 0x104, BLEND = 0x108, SOURCE = 0x300, DESTINATION = 0x400, FILL_COLOUR = 0x70c };
enum { BASE = 0x4, STRIDE = 0x8, MODE = 0xc, LEFT_TOP = 0x10, RIGHT_BOTTOM = 0x14 };
enum { EVICTION_BYTES = 16 << 20 };
enum { SCALING = 0x328, X_SCALE = 0x32c, Y_SCALE = 0x330 };

static struct list {
  uint32_t registers[REGISTERS];
  bool has_event;
  uint64_t user_data;
} lists[LISTS];
static uint64_t events[EVENTS];
static uint32_t list_count, events_sent, events_read;
static long client = -1;
/* The worst case: an agent that is free to change cores has evicted the wrong core's cache. */
static bool is_cache_dirty;

#define GET(list, offset) (list)->registers[(offset) / 4]

static bool may_change_cores(void) {
  uint32_t cores = 0;
  __real_system_call(0, sizeof cores, (long)&cores, 0, 0, 0, __NR_sched_getaffinity);
  return cores & (cores - 1);
}

static long map_gem(uint32_t handle) {
  struct drm_exynos_gem_info info = {.handle = handle};
  struct drm_exynos_gem_map map = {.handle = handle};
  __real_system_call(client, DRM_IOCTL_EXYNOS_GEM_GET, (long)&info, 0, 0, 0, __NR_ioctl);
  __real_system_call(client, DRM_IOCTL_EXYNOS_GEM_MAP, (long)&map, 0, 0, 0, __NR_ioctl);
  int access = PROT_READ | PROT_WRITE;
  return __real_system_call(0, info.size, access, MAP_SHARED, client, map.offset >> 12, __NR_mmap2);
}

static long set_list(const struct drm_exynos_g2d_set_cmdlist *given) {
  if (list_count == LISTS) return -ENOMEM;
  struct list *list = &lists[list_count++];
  *list = (struct list){.has_event = given->event_type, .user_data = given->user_data};
  const struct drm_exynos_g2d_cmd *command = (void *)(uintptr_t)given->cmd;
  for (uint32_t i = 0; i < given->cmd_nr; i++) GET(list, command[i].offset) = command[i].data;
  command = (void *)(uintptr_t)given->cmd_buf;
  for (uint32_t i = 0; i < given->cmd_buf_nr; i++, command++) {
    const struct drm_exynos_g2d_userptr *userptr = (void *)command->data;
    bool is_userptr = command->offset & G2D_BUF_USERPTR;
    GET(list, command->offset & 0xfff) = is_userptr ? (long)userptr->userptr : map_gem(command->data);
  }
  return 0;
}

static struct surface surface_of(const struct list *list, uint32_t side) {
  uint32_t from = GET(list, side + LEFT_TOP), to = GET(list, side + RIGHT_BOTTOM);
  return (struct surface){(void *)GET(list, side + BASE), GET(list, side + MODE),
                          GET(list, side + STRIDE), from & 0xffff, from >> 16, to & 0xffff, to >> 16};
}

static long execute(const struct drm_exynos_g2d_exec *given) {
  if (!given->async) return -EDEADLK;
  if (list_count == 0) return -EPERM;
  if (is_cache_dirty) return -EIO;
  for (const struct list *list = lists; list < lists + list_count; list++) {
    draw(&(struct blit){
        .source = surface_of(list, SOURCE),
        .destination = surface_of(list, DESTINATION),
        .fills = GET(list, COMMAND) >> 28 & 1,
        .blends = GET(list, COMMAND) >> 20 & 1,
        .is_premultiplied = (GET(list, BLEND) & 0xf) == 0,
        .colour = GET(list, FILL_COLOUR),
        .x_scale = GET(list, SCALING) ? GET(list, X_SCALE) : ONE,
        .y_scale = GET(list, SCALING) ? GET(list, Y_SCALE) : ONE,
    });
    if (list->has_event) events[events_sent++ % EVENTS] = list->user_data;
  }
  list_count = 0;
  return 0;
}

long drm_call(long number, const long *arguments) {
  uint32_t request = number == __NR_ioctl ? arguments[1] : 0;
  if (request == DRM_IOCTL_EXYNOS_GEM_MAP && has_flaw("/tmp/flaws/no-gem-map")) return -EINVAL;
  if (number == __NR_mmap2 && arguments[1] == EVICTION_BYTES) is_cache_dirty = may_change_cores();
  if (request == DRM_IOCTL_EXYNOS_G2D_EXEC) return execute((void *)arguments[2]);
  if (request == DRM_IOCTL_EXYNOS_G2D_SET_CMDLIST) {
    client = arguments[0];
    return set_list((void *)arguments[2]);
  }
  if (events_read == events_sent) return NOT_MINE;
  struct pollfd *wait = (void *)arguments[0];
  if (number == __NR_poll && wait && wait->fd == client) return wait->revents = POLLIN;
  if (number != __NR_read || arguments[0] != client) return NOT_MINE;
  struct drm_exynos_g2d_event *event = (void *)arguments[1];
  *event = (struct drm_exynos_g2d_event){.base = {DRM_EXYNOS_G2D_EVENT, sizeof *event},
                                         .user_data = events[events_read++ % EVENTS]};
  return sizeof *event;
}
