#include "kms.h"

#include <dirent.h>
#include <drm/drm.h>
#include <drm/drm_fourcc.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum {
  MAX_OBJECTS = 32,
  MAX_PROPERTIES = 64,
  MAX_MODES = 256,
  MAX_CHANGES = 16,
  CONNECTED = 1,
  PLANE_TYPE_PRIMARY = 1,
  /* The Mali writes whole tiles, so a buffer must reach to the end of the last. */
  TILE_SIDE = 16,
  FLIP_PATIENCE_MS = 10000,
  NS_PER_US = 1000,
};

static int card = -1;
static uint32_t connector, crtc, plane, framebuffer_property;
static struct drm_mode_modeinfo mode;
static bool was_off, is_showing;

/* One atomic commit. An object may be listed more than once, so each change has its own entry. */
struct changes {
  uint32_t count, objects[MAX_CHANGES], ones[MAX_CHANGES], properties[MAX_CHANGES];
  uint64_t values[MAX_CHANGES];
};

static bool call(unsigned long request, void *argument) {
  int status;
  while ((status = ioctl(card, request, argument)) < 0 && errno == EINTR) continue;
  return status == 0;
}

static uint32_t smaller(uint32_t a, uint32_t b) { return a < b ? a : b; }

/* Returns the property's id, or 0. `value` may be NULL. */
static uint32_t find_property(uint32_t object, const char *name, uint64_t *value) {
  uint32_t ids[MAX_PROPERTIES];
  uint64_t values[MAX_PROPERTIES];
  struct drm_mode_obj_get_properties list = {.obj_id = object,
                                             .count_props = MAX_PROPERTIES,
                                             .props_ptr = (uintptr_t)ids,
                                             .prop_values_ptr = (uintptr_t)values};
  if (!call(DRM_IOCTL_MODE_OBJ_GETPROPERTIES, &list)) return 0;
  for (uint32_t i = 0; i < smaller(list.count_props, MAX_PROPERTIES); i++) {
    struct drm_mode_get_property property = {.prop_id = ids[i]};
    if (!call(DRM_IOCTL_MODE_GETPROPERTY, &property) || strcmp(property.name, name)) continue;
    if (value) *value = values[i];
    return ids[i];
  }
  return 0;
}

static void add_change(struct changes *changes, uint32_t object, uint32_t property, uint64_t value) {
  uint32_t at = changes->count++;
  changes->objects[at] = object;
  changes->ones[at] = 1;
  changes->properties[at] = property;
  changes->values[at] = value;
}

static void set(struct changes *changes, uint32_t object, const char *name, uint64_t value) {
  add_change(changes, object, find_property(object, name, NULL), value);
}

static bool commit(const struct changes *changes, uint32_t flags) {
  struct drm_mode_atomic request = {.flags = flags,
                                    .count_objs = changes->count,
                                    .objs_ptr = (uintptr_t)changes->objects,
                                    .count_props_ptr = (uintptr_t)changes->ones,
                                    .props_ptr = (uintptr_t)changes->properties,
                                    .prop_values_ptr = (uintptr_t)changes->values};
  return call(DRM_IOCTL_MODE_ATOMIC, &request);
}

static bool choose_primary_plane(uint32_t crtc_index) {
  uint32_t ids[MAX_OBJECTS];
  struct drm_mode_get_plane_res planes = {(uintptr_t)ids, MAX_OBJECTS};
  if (!call(DRM_IOCTL_MODE_GETPLANERESOURCES, &planes)) return false;
  for (uint32_t i = 0; i < smaller(planes.count_planes, MAX_OBJECTS); i++) {
    struct drm_mode_get_plane candidate = {.plane_id = plane = ids[i]};
    uint64_t type = 0;
    find_property(plane, "type", &type);
    if (type != PLANE_TYPE_PRIMARY || !call(DRM_IOCTL_MODE_GETPLANE, &candidate)) continue;
    if (candidate.possible_crtcs >> crtc_index & 1) return true;
  }
  return false;
}

/* Keeps the mode that is set. A display that is off gets its first, which is the preferred one. */
static bool choose_output(uint32_t connector_id, const uint32_t *crtcs) {
  static struct drm_mode_modeinfo modes[MAX_MODES];
  uint32_t encoders[MAX_OBJECTS];
  /* Asking for no modes makes the driver probe the connector. */
  struct drm_mode_get_connector output = {.connector_id = connector = connector_id};
  if (!call(DRM_IOCTL_MODE_GETCONNECTOR, &output) || output.connection != CONNECTED) return false;
  output = (struct drm_mode_get_connector){.connector_id = connector,
                                           .count_modes = MAX_MODES,
                                           .modes_ptr = (uintptr_t)modes,
                                           .count_encoders = MAX_OBJECTS,
                                           .encoders_ptr = (uintptr_t)encoders};
  if (!call(DRM_IOCTL_MODE_GETCONNECTOR, &output)) return false;
  if (!output.count_modes || !output.count_encoders) return false;

  struct drm_mode_get_encoder encoder = {.encoder_id = output.encoder_id ?: encoders[0]};
  if (!call(DRM_IOCTL_MODE_GETENCODER, &encoder) || !encoder.possible_crtcs) return false;
  uint32_t crtc_index = __builtin_ctz(encoder.possible_crtcs);
  struct drm_mode_crtc state = {.crtc_id = crtc = crtcs[crtc_index]};
  if (!call(DRM_IOCTL_MODE_GETCRTC, &state)) return false;
  was_off = !state.mode_valid;
  mode = was_off ? modes[0] : state.mode;
  return choose_primary_plane(crtc_index);
}

static bool take_card(long number) {
  char path[32];
  snprintf(path, sizeof path, "/dev/dri/card%ld", number);
  card = open(path, O_RDWR);
  uint32_t connectors[MAX_OBJECTS], crtcs[MAX_OBJECTS];
  struct drm_mode_card_res objects = {.count_connectors = MAX_OBJECTS,
                                      .connector_id_ptr = (uintptr_t)connectors,
                                      .count_crtcs = MAX_OBJECTS,
                                      .crtc_id_ptr = (uintptr_t)crtcs};
  struct drm_set_client_cap atomic = {DRM_CLIENT_CAP_ATOMIC, true};
  if (call(DRM_IOCTL_SET_MASTER, NULL) && call(DRM_IOCTL_SET_CLIENT_CAP, &atomic) &&
      call(DRM_IOCTL_MODE_GETRESOURCES, &objects)) {
    for (uint32_t i = 0; i < smaller(objects.count_connectors, MAX_OBJECTS); i++) {
      if (choose_output(connectors[i], crtcs)) return true;
    }
  }
  kms_close();
  return false;
}

/* Only cards with a connector ("card1-HDMI-A-1") are opened: opening lima's would take CMA. */
bool kms_open(void) {
  DIR *folder = opendir("/sys/class/drm");
  if (!folder) return false;
  bool is_taken = false;
  for (struct dirent *entry; !is_taken && (entry = readdir(folder));) {
    const char *name = entry->d_name;
    if (strncmp(name, "card", strlen("card")) || !strchr(name, '-')) continue;
    is_taken = take_card(strtol(name + strlen("card"), NULL, 10));
  }
  closedir(folder);
  return is_taken;
}

static uint32_t in_whole_tiles(uint32_t pixels) {
  return (pixels + TILE_SIDE - 1) / TILE_SIDE * TILE_SIDE;
}

bool kms_new_buffer(uint32_t width, uint32_t height, struct scanout_buffer *buffer) {
  struct drm_mode_create_dumb dumb = {
      .width = in_whole_tiles(width), .height = in_whole_tiles(height), .bpp = 32};
  if (!call(DRM_IOCTL_MODE_CREATE_DUMB, &dumb)) return false;
  struct drm_mode_fb_cmd2 framebuffer = {.width = width,
                                         .height = height,
                                         .pixel_format = DRM_FORMAT_XRGB8888,
                                         .handles = {dumb.handle},
                                         .pitches = {dumb.pitch}};
  struct drm_prime_handle prime = {.handle = dumb.handle};
  if (!call(DRM_IOCTL_MODE_ADDFB2, &framebuffer)) return false;
  if (!call(DRM_IOCTL_PRIME_HANDLE_TO_FD, &prime)) return false;
  *buffer = (struct scanout_buffer){framebuffer.fb_id, dumb.pitch, prime.fd};
  return true;
}

bool kms_show(const struct scanout_buffer *buffer, uint32_t width, uint32_t height) {
  struct drm_mode_create_blob blob = {.data = (uintptr_t)&mode, .length = sizeof mode};
  if (!call(DRM_IOCTL_MODE_CREATEPROPBLOB, &blob)) return false;
  width = smaller(width, mode.hdisplay);
  height = smaller(height, mode.vdisplay);
  framebuffer_property = find_property(plane, "FB_ID", NULL);

  struct changes changes = {0};
  set(&changes, connector, "CRTC_ID", crtc);
  set(&changes, crtc, "MODE_ID", blob.blob_id);
  set(&changes, crtc, "ACTIVE", true);
  set(&changes, plane, "CRTC_ID", crtc);
  set(&changes, plane, "FB_ID", buffer->framebuffer_id);
  set(&changes, plane, "CRTC_X", 0);
  set(&changes, plane, "CRTC_Y", 0);
  set(&changes, plane, "CRTC_W", width);
  set(&changes, plane, "CRTC_H", height);
  /* The source is in 16.16 fixed point. */
  set(&changes, plane, "SRC_X", 0);
  set(&changes, plane, "SRC_Y", 0);
  set(&changes, plane, "SRC_W", width << 16);
  set(&changes, plane, "SRC_H", height << 16);
  return is_showing = commit(&changes, DRM_MODE_ATOMIC_ALLOW_MODESET);
}

struct flip kms_flip(const struct scanout_buffer *buffer) {
  struct changes changes = {0};
  add_change(&changes, plane, framebuffer_property, buffer->framebuffer_id);
  if (!commit(&changes, DRM_MODE_PAGE_FLIP_EVENT)) {
    fail("EIO", "The display refused a page flip: %s.", strerror(errno));
  }
  struct pollfd events = {card, POLLIN, 0};
  struct drm_event_vblank event;
  if (poll(&events, 1, FLIP_PATIENCE_MS) != 1 || read(card, &event, sizeof event) != sizeof event) {
    fail("ETIMEDOUT", "A page flip did not complete.");
  }
  int64_t time_ns = event.tv_sec * NS_PER_SECOND + (int64_t)event.tv_usec * NS_PER_US;
  return (struct flip){time_ns, event.sequence};
}

void kms_close(void) {
  if (card < 0) return;
  if (is_showing && was_off) {
    struct changes changes = {0};
    set(&changes, connector, "CRTC_ID", 0);
    set(&changes, crtc, "MODE_ID", 0);
    set(&changes, crtc, "ACTIVE", false);
    set(&changes, plane, "CRTC_ID", 0);
    set(&changes, plane, "FB_ID", 0);
    commit(&changes, DRM_MODE_ATOMIC_ALLOW_MODESET);
  }
  close(card);
  card = -1;
}
