/* Lists the buffers behind a process's descriptors. It never reads, exports or attaches one. */
#pragma once

#include "listing.h"

void list_dma_buf(int pid, int fd);
/* `depth` stands for the driver whose file this is. */
void list_handles(int pid, int fd, enum depth depth);
