#pragma once

#include "../operation.h"

/* Maps a device or dma-buf, and replies with the address. */
long map_shared(struct reply *reply, int fd, uint64_t bytes, uint64_t offset);
