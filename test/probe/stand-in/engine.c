#include "stand-in.h"

long __wrap_system_call(long a, long b, long c, long d, long e, long f, long number) {
  const long arguments[] = {a, b, c, d, e, f};
  long result = v4l2_call(number, arguments);
  if (result == NOT_MINE) result = drm_call(number, arguments);
  return result == NOT_MINE ? __real_system_call(a, b, c, d, e, f, number) : result;
}

bool has_flaw(const char *path) {
  return __real_system_call((long)path, 0, 0, 0, 0, 0, __NR_access) == 0;
}

uint32_t divide(uint32_t dividend, uint32_t divisor) {
  uint32_t quotient = 0;
  for (int bit = 31; bit >= 0; bit--) {
    if (dividend >> bit < divisor) continue;
    dividend -= divisor << bit;
    quotient |= 1u << bit;
  }
  return quotient;
}

static uint32_t load(const struct surface *surface, uint32_t x, uint32_t y) {
  const void *row = surface->pixels + y * surface->stride;
  if (surface->format == ARGB8888) return ((const uint32_t *)row)[x];
  if (surface->format == XRGB8888) return ((const uint32_t *)row)[x] | 0xff000000;
  uint32_t packed = ((const uint16_t *)row)[x];
  return 0xff000000 | (packed >> 11) << 19 | (packed >> 5 & 63) << 10 | (packed & 31) << 3;
}

static void store(const struct surface *surface, uint32_t x, uint32_t y, uint32_t pixel) {
  void *row = surface->pixels + y * surface->stride;
  uint32_t packed = (pixel >> 19 & 31) << 11 | (pixel >> 10 & 63) << 5 | (pixel >> 3 & 31);
  if (surface->format == RGB565) ((uint16_t *)row)[x] = packed;
  else ((uint32_t *)row)[x] = pixel;
}

/* It rounds as cheap hardware might, and not as the agent expects. */
static uint32_t blend(uint32_t above, uint32_t below, bool is_premultiplied) {
  uint32_t alpha = above >> 24, result = 0xff000000;
  for (int shift = 0; shift < 24; shift += 8) {
    uint32_t top = (above >> shift & 255) * (is_premultiplied ? 256 : alpha + 1);
    uint32_t sum = (top + (below >> shift & 255) * (256 - alpha)) >> 8;
    result |= (sum > 255 ? 255 : sum) << shift;
  }
  return result;
}

static uint32_t pixel_for(const struct blit *blit, uint32_t x, uint32_t y) {
  const struct surface *from = &blit->source, *to = &blit->destination;
  if (blit->fills) return blit->colour;
  uint32_t across = ((x - to->left) * blit->x_scale + blit->x_scale / 2) >> 16;
  uint32_t down = ((y - to->top) * blit->y_scale + blit->y_scale / 2) >> 16;
  uint32_t pixel = load(from, from->left + across, from->top + down);
  return blit->blends ? blend(pixel, load(to, x, y), blit->is_premultiplied) : pixel;
}

void draw(const struct blit *blit) {
  const struct surface *to = &blit->destination;
  if (has_flaw("/tmp/flaws/draws-nothing")) return;
  for (uint32_t y = to->top; y < to->bottom; y++) {
    for (uint32_t x = to->left; x < to->right; x++) store(to, x, y, pixel_for(blit, x, y));
  }
  if (has_flaw("/tmp/flaws/last-pixel")) {
    store(to, to->right - 1, to->bottom - 1, load(to, to->right - 1, to->bottom - 1) ^ 0x8000);
  }
  if (has_flaw("/tmp/flaws/first-of-buffer")) store(to, 0, 0, load(to, 0, 0) ^ 0x8000);
}
