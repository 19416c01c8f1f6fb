/* Numbered, checksummed lines to and from the workbench. probe/README.md gives the format. */
#pragma once

#include "system.h"

enum { MAX_ARGUMENTS = 12, MAX_REQUEST_TEXT = 128 * 1024 };

struct request {
  const char *op;
  /* Those that were left out are 0. */
  uint64_t arguments[MAX_ARGUMENTS];
  /* Any bytes, with a NUL after them. */
  const char *text;
  size_t text_bytes;
};

/* Reads what has arrived and passes on each request once. False at the end of the input. */
bool link_receive(void (*on_request)(const struct request *));

void link_send(const char *kind, const uint64_t *numbers, size_t count, const char *text,
               size_t text_bytes);

/* SEND("exit", NULL, 0, id, code) */
#define SEND(kind, text, text_bytes, ...)                                \
  do {                                                                   \
    const uint64_t numbers[] = {__VA_ARGS__};                            \
    link_send(kind, numbers, COUNT_OF(numbers), text, text_bytes);       \
  } while (0)

/* Writes out what `link_send` has gathered. */
void link_flush(void);

/* For the guardian: says that the agent is alive, although a step keeps it from answering. */
void link_send_busy(void);

/* How many lines may await acknowledgement before watched files are left unread. */
void link_set_window(uint32_t lines);
bool link_has_room(void);
uint32_t link_lines_sent(void);
