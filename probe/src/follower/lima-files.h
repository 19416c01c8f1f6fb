/*
 * Tells which open lima file a descriptor means. Each file has a GPU address space of its own,
 * which descriptors share once they have been duplicated, inherited or passed on.
 */
#pragma once

#include "tasks.h"

enum { MAX_NOTED_HANDLES = 8192 };

struct lima_file {
  /* Unique among all followers on the board. */
  uint64_t id;
  uint32_t holder_count;
  uint32_t submit_count;
  /* By handle, the number of the last submission that listed it. 0 for none. */
  uint32_t last_submits[MAX_NOTED_HANDLES];
};

/* NULL if the descriptor is not lima's. */
struct lima_file *lima_file_of(const struct task *task, int fd);

/* The process is about to close the descriptors from `first` to `last`. */
void note_closing(const struct task *task, uint32_t first, uint32_t last);
/* The process runs a new program, and has lost its close-on-exec descriptors. */
void note_exec(const struct task *task);
