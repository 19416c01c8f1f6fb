/*
 * The test pattern of core/formats/g2d-lists/test-pattern.ts, painted and checked on the board.
 * Both steps begin with a surface: address, width, height, stride, bytes per pixel (4 or 2).
 */
#include "support.h"

#define OPAQUE 0xff000000u

enum { ADDRESS, WIDTH, HEIGHT, STRIDE, PIXEL_BYTES, IS_SOURCE };
enum { FILL, STRETCH, INTERPOLATE, OVER };

struct rectangle {
  uint32_t x, y, width, height;
};

struct drawing {
  uint32_t kind;
  /* Of a fill. Otherwise it is added to each source pixel, for a format without alpha. */
  uint32_t colour;
  uint32_t mask, tolerance;
  struct rectangle from, to;
};

static uint32_t ramp(uint32_t position) { return (position & 0x100 ? ~position : position) & 0xff; }

static uint32_t source_pixel(uint32_t x, uint32_t y) {
  return ramp(2 * (x + y)) << 24 | ramp(x) << 16 | ramp(y) << 8 | ramp(x + y);
}

static uint32_t background_pixel(uint32_t x, uint32_t y) { return ~source_pixel(x, y) | OPAQUE; }

static uint32_t channel(uint32_t pixel, int shift) { return pixel >> shift & 0xff; }

static uint16_t to_rgb565(uint32_t pixel) {
  return (pixel >> 8 & 0xf800) | (pixel >> 5 & 0x07e0) | (pixel >> 3 & 0x001f);
}

static uint32_t from_rgb565(uint32_t pixel) {
  uint32_t red_blue = (pixel & 0xf800) << 8 | (pixel & 0x001f) << 3, green = (pixel & 0x07e0) << 5;
  return red_blue | (red_blue >> 5 & 0x070007) | green | (green >> 6 & 0x000300);
}

static volatile void *row_of(const uint64_t *surface, uint32_t y) {
  return (void *)(uintptr_t)(surface[ADDRESS] + y * surface[STRIDE]);
}

/* surface, whether it is the source */
static long paint(const struct request *request, struct reply *reply) {
  const uint64_t *surface = request->arguments;
  for (uint32_t y = 0; y < surface[HEIGHT]; y++) {
    volatile void *row = row_of(surface, y);
    for (uint32_t x = 0; x < surface[WIDTH]; x++) {
      uint32_t pixel = surface[IS_SOURCE] ? source_pixel(x, y) : background_pixel(x, y);
      if (surface[PIXEL_BYTES] == sizeof pixel) ((volatile uint32_t *)row)[x] = pixel;
      else ((volatile uint16_t *)row)[x] = to_rgb565(pixel);
    }
  }
  return 0;
}
SERVICE("pixels.paint", paint);

/* Exact up to 255 * 255, and capped there. These processors cannot divide. */
static uint32_t divide_by_255(uint32_t sum) { return sum >= 255 * 255 ? 255 : sum * 0x8081 >> 23; }

static uint32_t composite(uint32_t source, uint32_t background, bool is_premultiplied) {
  uint32_t alpha = source >> 24, weight = is_premultiplied ? 255 : alpha, result = 0;
  for (int shift = 0; shift < 24; shift += 8) {
    uint32_t sum = channel(source, shift) * weight + channel(background, shift) * (255 - alpha);
    result |= divide_by_255(sum) << shift;
  }
  return result;
}

static uint32_t drawn_pixel(const struct drawing *drawing, uint32_t source, uint32_t background) {
  if (drawing->kind == FILL) return drawing->colour;
  if (drawing->kind == STRETCH) return source;
  return composite(source | drawing->colour, background, drawing->kind == OVER);
}

static bool is_near(const struct drawing *drawing, uint32_t pixel, uint32_t expected) {
  pixel &= drawing->mask;
  expected &= drawing->mask;
  for (int shift = 0; shift < 32 && pixel != expected; shift += 8) {
    int difference = channel(pixel, shift) - channel(expected, shift);
    if ((uint32_t)__builtin_abs(difference) > drawing->tolerance) return false;
  }
  return true;
}

/* Follows position * from / to along an edge, by adding alone. */
struct stepper {
  uint32_t position, remainder;
};

static void advance(struct stepper *stepper, uint32_t from, uint32_t to) {
  for (stepper->remainder += from; stepper->remainder >= to; stepper->remainder -= to) {
    stepper->position++;
  }
}

/* surface :drawing → how many pixels are wrong */
static long check(const struct request *request, struct reply *reply) {
  const uint64_t *surface = request->arguments;
  struct drawing drawing = {0};
  if (!read_words(request, (uint32_t *)&drawing, sizeof drawing / sizeof(uint32_t))) return -EINVAL;
  const struct rectangle from = drawing.from, to = drawing.to;

  struct stepper down = {from.y, 0};
  for (uint32_t y = 0; y < surface[HEIGHT]; y++) {
    volatile void *row = row_of(surface, y);
    bool is_drawn_row = y - to.y < to.height;
    struct stepper across = {from.x, 0};
    for (uint32_t x = 0; x < surface[WIDTH]; x++) {
      uint32_t expected = background_pixel(x, y);
      if (is_drawn_row && x - to.x < to.width) {
        expected = drawn_pixel(&drawing, source_pixel(across.position, down.position), expected);
        advance(&across, from.width, to.width);
      }
      bool is_wide = surface[PIXEL_BYTES] == sizeof expected;
      uint32_t pixel =
          is_wide ? ((volatile uint32_t *)row)[x] : from_rgb565(((volatile uint16_t *)row)[x]);
      reply->results[0] += !is_near(&drawing, pixel, expected);
    }
    if (is_drawn_row) advance(&down, from.height, to.height);
  }
  return 0;
}
SERVICE("pixels.check", check);
