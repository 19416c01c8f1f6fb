/* Builds short strings: paths in /proc, and the follower's reports. */
#pragma once

#include "../system.h"

/* Always ends in a NUL. What does not fit is left off. */
struct text {
  char characters[128];
  size_t length;
};

struct text text_of(const char *start);
void append(struct text *text, const char *more);
void append_hex(struct text *text, uint64_t value);
void append_decimal(struct text *text, uint32_t value);

/* "/proc/87/status" */
struct text proc_path(int tid, const char *name);
/* "/proc/87/fd/3" */
struct text fd_path(int tid, int fd);
/* The start of a file. Empty if it cannot be read. */
struct text read_start(struct text path);
/* The last part of a link's target. Empty if there is no such link. */
struct text link_name(struct text path);
