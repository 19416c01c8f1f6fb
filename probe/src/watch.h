/* Files that are followed as streams, or read again and again for changes. */
#pragma once

#include "system.h"

enum { MAX_STREAMS = 32 };

/* Sends whatever the descriptor yields, and closes it at its end. */
long watch_stream(uint32_t id, int fd, bool wakes);

/* Sends what one stream holds now, however far behind the workbench is. */
void watch_drain(uint32_t id);

/* Adds the streams that should end a wait, and returns how many. */
size_t watch_list_waking(struct pollfd *waits);

/* Reads the streams, and the files that are due. What follows a step is stamped with its end. */
void watch_read(uint64_t time_ns, bool after_step);
