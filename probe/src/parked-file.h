/*
 * A second reference to an open file, which outlives the worker, so that the guardian can tidy the
 * file up. It waits in a socket that both processes share. Without Unix sockets nothing is parked.
 */
#pragma once

/* Called before the worker is forked. */
void parking_open(void);

void park_file(int fd);

/* A new descriptor of the file that was parked, or a negative number if there is none. */
int unpark_file(void);
