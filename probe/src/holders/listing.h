/* The lines of a scan. Only those that came or went are printed, which spares a serial link. */
#pragma once

#include "../follower/text.h"

/* How far a scan looks. Each depth includes those before it. */
enum depth { FDS_AND_MAPPINGS, EXYNOS_HANDLES, LIMA_HANDLES, DEPTH_COUNT };

/* `depth` is the least at which a scan finds this line. */
void list(enum depth depth, const char *kind, const uint32_t *numbers, size_t count, const char *text);

/* LIST(FDS_AND_MAPPINGS, "process", name, pid) */
#define LIST(depth, kind, text, ...)                       \
  do {                                                     \
    const uint32_t numbers[] = {__VA_ARGS__};              \
    list(depth, kind, numbers, COUNT_OF(numbers), text);   \
  } while (0)

/* Prints which lines have gone. Those that only a deeper scan would have found are kept. */
void end_listing(enum depth depth);

void print_line(struct text line);
void flush_lines(void);
