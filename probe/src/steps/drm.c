/* GEM and PRIME. But for drm.open, the first argument is the descriptor of a DRM client. */
#include "../follower/text.h"
#include "drm-abi.h"
#include "memory.h"

static long drm_ioctl(const struct request *request, uint32_t number, void *data) {
  return sys(SYS_IOCTL, request->arguments[0], number, data);
}

static bool is_driver(int fd, const char *driver) {
  char name[32] = {0};
  struct {
    int32_t major, minor, patch;
    struct {
      uint32_t length;
      char *text;
    } name, date, description;
  } version = {.name = {sizeof name - 1, name}};
  return sys(SYS_IOCTL, fd, DRM_IOCTL_VERSION, &version) == 0 && text_equals(name, driver);
}

/* Opening lima takes a page of CMA, so the search for another driver must pass it by. */
static bool is_lima_card(char digit) {
  char path[] = "/sys/class/drm/card0/device/driver";
  path[sizeof "/sys/class/drm/card" - 1] = digit;
  struct text driver = link_name(text_of(path));
  return text_equals(driver.characters, "lima");
}

/* stay_master :driver → fd. Drivers' own ioctl numbers collide, so the node is found by name. */
static long open_client(const struct request *request, struct reply *reply) {
  char path[] = "/dev/dri/card0";
  long failure = -ENODEV;
  for (char *digit = &path[sizeof path - 2]; *digit <= '9'; ++*digit) {
    if (!text_equals(request->text, "lima") && is_lima_card(*digit)) continue;
    reply->start_ns = now_ns();
    int fd = sys(SYS_OPEN, path, O_RDWR | O_CLOEXEC);
    if (fd == -EACCES) failure = fd;
    if (fd < 0) continue;
    if (is_driver(fd, request->text)) {
      /* The first client becomes master, which would lock the user's programs out of the display. */
      if (!request->arguments[0]) sys(SYS_IOCTL, fd, DRM_IOCTL_DROP_MASTER);
      return reply_with(reply, 0, fd);
    }
    sys(SYS_CLOSE, fd);
  }
  return failure;
}
STEP("drm.open", open_client);

/* client, bytes, flags → handle */
static long create_exynos_buffer(const struct request *request, struct reply *reply) {
  struct {
    uint64_t bytes;
    uint32_t flags, handle;
  } create = {.bytes = request->arguments[1], .flags = request->arguments[2]};
  long status = drm_ioctl(request, DRM_IOCTL_EXYNOS_GEM_CREATE, &create);
  return reply_with(reply, status, create.handle);
}
STEP("exynos.create", create_exynos_buffer);

/* client, bytes → handle */
static long create_lima_buffer(const struct request *request, struct reply *reply) {
  struct {
    uint32_t bytes, flags, handle, padding;
  } create = {.bytes = request->arguments[1]};
  long status = drm_ioctl(request, DRM_IOCTL_LIMA_GEM_CREATE, &create);
  return reply_with(reply, status, create.handle);
}
STEP("lima.create", create_lima_buffer);

/* client, width, height, bpp → handle, bytes */
static long create_dumb_buffer(const struct request *request, struct reply *reply) {
  const uint64_t *arguments = request->arguments;
  struct {
    uint32_t height, width, bpp, flags, handle, pitch;
    uint64_t bytes;
  } create = {.width = arguments[1], .height = arguments[2], .bpp = arguments[3]};
  long status = drm_ioctl(request, DRM_IOCTL_MODE_CREATE_DUMB, &create);
  reply->results[1] = create.bytes;
  return reply_with(reply, status, create.handle);
}
STEP("dumb.create", create_dumb_buffer);

/* client, handle */
static long close_handle(const struct request *request, struct reply *reply) {
  struct {
    uint32_t handle, padding;
  } close = {.handle = request->arguments[1]};
  return drm_ioctl(request, DRM_IOCTL_GEM_CLOSE, &close);
}
STEP("gem.close", close_handle);

/* client, handle → name */
static long name_buffer(const struct request *request, struct reply *reply) {
  struct {
    uint32_t handle, name;
  } flink = {.handle = request->arguments[1]};
  long status = drm_ioctl(request, DRM_IOCTL_GEM_FLINK, &flink);
  return reply_with(reply, status, flink.name);
}
STEP("gem.flink", name_buffer);

/* client, name → handle, bytes */
static long open_name(const struct request *request, struct reply *reply) {
  struct {
    uint32_t name, handle;
    uint64_t bytes;
  } open = {.name = request->arguments[1]};
  long status = drm_ioctl(request, DRM_IOCTL_GEM_OPEN, &open);
  reply->results[1] = open.bytes;
  return reply_with(reply, status, open.handle);
}
STEP("gem.open", open_name);

/* client, handle, bytes, added offset → address. Each driver's ioctl takes the same layout. */
static long map_handle(const struct request *request, struct reply *reply, uint32_t number) {
  const uint64_t *arguments = request->arguments;
  struct {
    uint32_t handle, unused;
    uint64_t offset;
  } lookup = {.handle = arguments[1]};
  long status = drm_ioctl(request, number, &lookup);
  if (status < 0) return status;
  return map_shared(reply, arguments[0], arguments[2], lookup.offset + arguments[3]);
}

static long map_exynos_buffer(const struct request *request, struct reply *reply) {
  long status = map_handle(request, reply, DRM_IOCTL_EXYNOS_GEM_MAP);
  /* Some kernels, from 3.18 on, lack this ioctl. The one for dumb buffers takes any handle. */
  bool may_be_unknown = status == -EINVAL || status == -ENOTTY;
  return may_be_unknown ? map_handle(request, reply, DRM_IOCTL_MODE_MAP_DUMB) : status;
}
STEP("exynos.mmap", map_exynos_buffer);

static long map_lima_buffer(const struct request *request, struct reply *reply) {
  return map_handle(request, reply, DRM_IOCTL_LIMA_GEM_INFO);
}
STEP("lima.mmap", map_lima_buffer);

static long map_dumb_buffer(const struct request *request, struct reply *reply) {
  return map_handle(request, reply, DRM_IOCTL_MODE_MAP_DUMB);
}
STEP("dumb.mmap", map_dumb_buffer);

/* client, handle → fd */
static long export_handle(const struct request *request, struct reply *reply) {
  struct prime_handle prime = {.handle = request->arguments[1], .flags = O_RDWR | O_CLOEXEC};
  long status = drm_ioctl(request, DRM_IOCTL_PRIME_HANDLE_TO_FD, &prime);
  if (status == -EINVAL) {
    /* Older kernels know no writable export. */
    prime.flags = O_CLOEXEC;
    status = drm_ioctl(request, DRM_IOCTL_PRIME_HANDLE_TO_FD, &prime);
  }
  return reply_with(reply, status, prime.fd);
}
STEP("prime.export", export_handle);

/* client, fd → handle */
static long import_file(const struct request *request, struct reply *reply) {
  struct prime_handle prime = {.fd = request->arguments[1]};
  long status = drm_ioctl(request, DRM_IOCTL_PRIME_FD_TO_HANDLE, &prime);
  return reply_with(reply, status, prime.handle);
}
STEP("prime.import", import_file);
