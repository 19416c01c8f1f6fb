#include "scene.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void fail(const char *cause, const char *format, ...) {
  va_list details;
  va_start(details, format);
  printf("failed %s ", cause);
  vprintf(format, details);
  printf("\n");
  exit(EXIT_FAILURE);
}

static bool is(const char *a, const char *b) { return strcmp(a, b) == 0; }

static void set_field(struct scene *scene, const char *name, const char *text) {
  double number = strtod(text, NULL);
  if (is(name, "task")) scene->task = text;
  else if (is(name, "frames")) scene->frames = number;
  else if (is(name, "width")) scene->width = number;
  else if (is(name, "height")) scene->height = number;
  else if (is(name, "vertices")) scene->vertices = number;
  else if (is(name, "vertex-cost")) scene->vertex_cost = number;
  else if (is(name, "fragment-cost")) scene->fragment_cost = number;
  else if (is(name, "overdraw")) scene->overdraw = number;
  else if (is(name, "variation")) scene->variation = number;
  else if (is(name, "cpu-ms")) scene->cpu_ms = number;
  else if (is(name, "churn-bytes")) scene->churn_bytes = number;
  else if (is(name, "vsync-hz")) scene->vsync_hz = number;
  else if (is(name, "flip")) scene->may_flip = number;
  else if (is(name, "software")) scene->allows_software = number;
  else if (is(name, "await-start")) scene->awaits_start = number;
  else if (is(name, "linger")) scene->lingers = number;
  else if (is(name, "pixels")) scene->pixels_path = text;
  else if (is(name, "texture-bytes") && scene->texture_count < MAX_TEXTURES) {
    scene->texture_bytes[scene->texture_count++] = number;
  } else fail("EINVAL", "The argument %s is unknown, or was given too often.", name);
}

struct scene parse_scene(char **arguments) {
  struct scene scene = {
      .task = "origen-scene", .frames = 1, .width = 16, .height = 16, .overdraw = 1};
  for (; *arguments; arguments++) {
    char *equals = strchr(*arguments, '=');
    if (!equals) fail("EINVAL", "Expected NAME=VALUE, and got %s.", *arguments);
    *equals = '\0';
    set_field(&scene, *arguments, equals + 1);
  }
  if (!scene.width || !scene.height) fail("EINVAL", "A scene needs a width and a height.");
  return scene;
}
