#include "text.h"

enum { MAX_LINK_BYTES = 256 };

struct text text_of(const char *start) {
  struct text text = {0};
  append(&text, start);
  return text;
}

static void append_character(struct text *text, char character) {
  if (text->length < sizeof text->characters - 1) text->characters[text->length++] = character;
}

void append(struct text *text, const char *more) {
  while (*more) append_character(text, *more++);
}

void append_hex(struct text *text, uint64_t value) {
  if (value > 0xf) append_hex(text, value >> 4);
  append_character(text, "0123456789abcdef"[value & 0xf]);
}

void append_decimal(struct text *text, uint32_t value) {
  /* Divides by ten, exactly for 32 bits. A Cortex-A9 has no divide instruction. */
  uint32_t tens = (value * 0xcccccccdull) >> 35;
  if (tens) append_decimal(text, tens);
  append_character(text, '0' + value - tens * 10);
}

struct text proc_path(int tid, const char *name) {
  struct text path = text_of("/proc/");
  append_decimal(&path, tid);
  append(&path, "/");
  append(&path, name);
  return path;
}

struct text fd_path(int tid, int fd) {
  struct text path = proc_path(tid, "fd/");
  append_decimal(&path, fd);
  return path;
}

struct text read_start(struct text path) {
  struct text text = {0};
  int fd = sys(SYS_OPEN, path.characters, O_RDONLY);
  long bytes = sys(SYS_READ, fd, text.characters, sizeof text.characters - 1);
  sys(SYS_CLOSE, fd);
  text.length = bytes > 0 ? bytes : 0;
  return text;
}

struct text link_name(struct text path) {
  char target[MAX_LINK_BYTES] = {0};
  sys(SYS_READLINK, path.characters, target, sizeof target - 1);
  const char *name = target;
  for (const char *at = target; *at; at++) {
    if (*at == '/') name = at + 1;
  }
  return text_of(name);
}
