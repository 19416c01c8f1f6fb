#include "drawing.h"

#include <stdio.h>
#include <stdlib.h>

#include "gles.h"

enum {
  LAYER_VERTICES = 4,
  /* More vertices than these are drawn by drawing them again. */
  MAX_SPECK_VERTICES = 3 * 16384,
  /* The Mali-400's largest texture. */
  MAX_TEXTURE_SIDE = 4096,
  POSITION_ATTRIBUTE = 0,
  /* A texel whose alpha is 1/255, in a little-endian word. */
  TEXEL = 0x01000000,
};

struct vertex {
  float x, y;
};

/* A unit of cost is one multiply-add. Its operands are uniforms, so no compiler can fold them. */
static const char VERTEX_SHADER[] =
    "attribute vec2 position;\n"
    "uniform vec2 vertex_step;\n"
    "varying vec3 place_and_tone;\n"
    "void main() {\n"
    "  float tone = position.x * (vertex_step.x - 1.0);\n"
    "  for (int i = 0; i < COST; i++) tone = tone * vertex_step.x + vertex_step.y;\n"
    "  place_and_tone = vec3(position * 0.5 + 0.5, tone);\n"
    "  gl_Position = vec4(position, 0.0, 1.0);\n"
    "}\n";

static const char FRAGMENT_SHADER[] =
    "precision mediump float;\n"
    "uniform vec2 fragment_step;\n"
    "varying vec3 place_and_tone;\n"
    "#if TEXTURES > 0\n"
    "uniform sampler2D textures[TEXTURES];\n"
    "#endif\n"
    "void main() {\n"
    "  float tone = place_and_tone.x * (fragment_step.x - 1.0);\n"
    "  for (int i = 0; i < COST; i++) tone = tone * fragment_step.x + fragment_step.y;\n"
    "  float sampled = 0.0;\n"
    "#if TEXTURES > 0\n"
    "  for (int i = 0; i < TEXTURES; i++) sampled += texture2D(textures[i], place_and_tone.xy).a;\n"
    "#endif\n"
    "  gl_FragColor = vec4(fragment_step.y, tone, place_and_tone.z, sampled);\n"
    "}\n";

static unsigned vertex_buffer;
static uint32_t speck_vertices;

/* From 0 to 1, and the same in every run. */
static double next_random(void) {
  static uint32_t state = 1;
  state = state * 1664525 + 1013904223;
  return state / (double)UINT32_MAX;
}

static double vary(double mean, double variation) {
  return mean * (1 + variation * (2 * next_random() - 1));
}

static void *allocate(size_t bytes) {
  void *memory = malloc(bytes);
  if (!memory) fail("ENOMEM", "No memory for %zu bytes.", bytes);
  return memory;
}

unsigned new_texture(void) {
  unsigned texture;
  glGenTextures(1, &texture);
  glBindTexture(GL_TEXTURE_2D, texture);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
  return texture;
}

static void set_image(uint32_t width, uint32_t height, void *texels) {
  glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, width, height, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
}

unsigned new_framebuffer(unsigned texture) {
  unsigned framebuffer;
  glGenFramebuffers(1, &framebuffer);
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
  glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
  /* A texture that is bound while it is drawn into could count as a feedback loop. */
  glBindTexture(GL_TEXTURE_2D, 0);
  return glCheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_COMPLETE ? framebuffer : 0;
}

unsigned new_offscreen_target(const struct scene *scene) {
  unsigned texture = new_texture();
  set_image(scene->width, scene->height, NULL);
  gles_check("making the target");
  unsigned framebuffer = new_framebuffer(texture);
  if (!framebuffer) fail("EIO", "The driver cannot draw into an RGBA texture.");
  return framebuffer;
}

static void attach_shader(unsigned program, unsigned stage, const char *body, uint32_t cost,
                          uint32_t textures) {
  char settings[64];
  snprintf(settings, sizeof settings, "#define COST %u\n#define TEXTURES %u\n", cost, textures);
  const char *parts[] = {settings, body};
  unsigned shader = glCreateShader(stage);
  glShaderSource(shader, COUNT_OF(parts), parts, NULL);
  glCompileShader(shader);
  glAttachShader(program, shader);
}

static unsigned use_shaders(const struct scene *scene) {
  unsigned program = glCreateProgram();
  attach_shader(program, GL_VERTEX_SHADER, VERTEX_SHADER, scene->vertex_cost, 0);
  attach_shader(program, GL_FRAGMENT_SHADER, FRAGMENT_SHADER, scene->fragment_cost,
                scene->texture_count);
  glBindAttribLocation(program, POSITION_ATTRIBUTE, "position");
  glLinkProgram(program);
  int is_linked = 0;
  glGetProgramiv(program, GL_LINK_STATUS, &is_linked);
  if (!is_linked) {
    char log[256] = "";
    glGetProgramInfoLog(program, sizeof log, NULL, log);
    fail("EINVAL", "The shaders do not link: %s", log);
  }
  glUseProgram(program);
  const float gain_and_increment[] = {1, 1 / 255.0f};
  glUniform2fv(glGetUniformLocation(program, "vertex_step"), 1, gain_and_increment);
  glUniform2fv(glGetUniformLocation(program, "fragment_step"), 1, gain_and_increment);
  return program;
}

/* The texture is as near to a square of that many bytes as a power-of-two width allows. */
static void add_texture(unsigned program, int unit, uint32_t bytes) {
  uint32_t count = bytes / PIXEL_BYTES ?: 1;
  uint32_t width = 1;
  while (width < MAX_TEXTURE_SIDE && width * width < count) width *= 2;
  uint32_t height = (count + width - 1) / width;
  if (height > MAX_TEXTURE_SIDE) height = MAX_TEXTURE_SIDE;

  uint32_t *texels = allocate(width * height * PIXEL_BYTES);
  for (uint32_t i = 0; i < width * height; i++) texels[i] = TEXEL;
  glActiveTexture(GL_TEXTURE0 + unit);
  new_texture();
  set_image(width, height, texels);
  free(texels);

  char sampler[32];
  snprintf(sampler, sizeof sampler, "textures[%d]", unit);
  glUniform1i(glGetUniformLocation(program, sampler), unit);
}

static struct vertex at_pixel(const struct scene *scene, double x, double y) {
  return (struct vertex){2 * x / scene->width - 1, 2 * y / scene->height - 1};
}

/* The buffer holds one layer, and then the specks, spread evenly over the target. */
static void add_vertices(const struct scene *scene) {
  double most = scene->vertices * (1 + scene->variation);
  uint32_t specks = (most < MAX_SPECK_VERTICES ? (uint32_t)most : MAX_SPECK_VERTICES) / 3 ?: 1;
  speck_vertices = 3 * specks;
  size_t bytes = (LAYER_VERTICES + speck_vertices) * sizeof(struct vertex);
  struct vertex *vertices = allocate(bytes), *next = vertices;
  for (int corner = 0; corner < LAYER_VERTICES; corner++) {
    *next++ = at_pixel(scene, corner % 2 * scene->width, corner / 2 * scene->height);
  }
  for (uint32_t speck = 0; speck < specks; speck++) {
    uint32_t x = next_random() * (scene->width - 1), y = next_random() * (scene->height - 1);
    /* It has an area, so it is not culled, and stays clear of the pixel's centre. */
    *next++ = at_pixel(scene, x + 0.125, y + 0.125);
    *next++ = at_pixel(scene, x + 0.625, y + 0.125);
    *next++ = at_pixel(scene, x + 0.125, y + 0.625);
  }
  glGenBuffers(1, &vertex_buffer);
  glBindBuffer(GL_ARRAY_BUFFER, vertex_buffer);
  glBufferData(GL_ARRAY_BUFFER, bytes, vertices, GL_STATIC_DRAW);
  glVertexAttribPointer(POSITION_ATTRIBUTE, 2, GL_FLOAT, false, 0, NULL);
  glEnableVertexAttribArray(POSITION_ATTRIBUTE);
  free(vertices);
}

void drawing_prepare(const struct scene *scene) {
  unsigned program = use_shaders(scene);
  for (uint32_t unit = 0; unit < scene->texture_count; unit++) {
    add_texture(program, unit, scene->texture_bytes[unit]);
  }
  add_vertices(scene);
  glViewport(0, 0, scene->width, scene->height);
  glDisable(GL_DITHER);
  /* Blending also keeps the GPU from dropping the layers that later ones hide. */
  glEnable(GL_BLEND);
  glBlendFunc(GL_ONE, GL_ONE);
  gles_check("preparing the scene");
}

/* Returns how many vertices that took. The fraction of a layer covers that share of the rows. */
static uint32_t draw_layers(const struct scene *scene, double overdraw) {
  uint32_t layers = overdraw;
  for (uint32_t layer = 0; layer < layers; layer++) {
    glDrawArrays(GL_TRIANGLE_STRIP, 0, LAYER_VERTICES);
  }
  uint32_t rows = (overdraw - layers) * scene->height + 0.5;
  if (!rows) return layers * LAYER_VERTICES;
  glEnable(GL_SCISSOR_TEST);
  glScissor(0, 0, scene->width, rows);
  glDrawArrays(GL_TRIANGLE_STRIP, 0, LAYER_VERTICES);
  glDisable(GL_SCISSOR_TEST);
  return (layers + 1) * LAYER_VERTICES;
}

static void draw_specks(uint32_t vertices) {
  for (uint32_t left = vertices - vertices % 3; left > 0;) {
    uint32_t count = left < speck_vertices ? left : speck_vertices;
    glDrawArrays(GL_TRIANGLES, LAYER_VERTICES, count);
    left -= count;
  }
}

static void churn(uint32_t bytes) {
  unsigned buffer;
  glGenBuffers(1, &buffer);
  glBindBuffer(GL_ARRAY_BUFFER, buffer);
  glBufferData(GL_ARRAY_BUFFER, bytes, NULL, GL_STREAM_DRAW);
  glDeleteBuffers(1, &buffer);
}

void drawing_draw_frame(const struct scene *scene, unsigned framebuffer) {
  if (scene->churn_bytes) churn(scene->churn_bytes);
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
  glClear(GL_COLOR_BUFFER_BIT);
  uint32_t vertices = vary(scene->vertices, scene->variation);
  uint32_t drawn = draw_layers(scene, vary(scene->overdraw, scene->variation));
  if (vertices > drawn) draw_specks(vertices - drawn);
  gles_check("drawing a frame");
}

void drawing_save_pixels(const struct scene *scene) {
  size_t bytes = (size_t)scene->width * scene->height * PIXEL_BYTES;
  void *pixels = allocate(bytes);
  glReadPixels(0, 0, scene->width, scene->height, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
  gles_check("reading the pixels");
  FILE *file = fopen(scene->pixels_path, "wb");
  bool is_saved = file && fwrite(pixels, bytes, 1, file) == 1 && fclose(file) == 0;
  if (!is_saved) fail("EIO", "%s cannot be written.", scene->pixels_path);
  free(pixels);
}
