/* What the drawing steps share. */
#pragma once

#include "../operation.h"

/* Reads the request's text as hexadecimal words, each ended by a space. False if there are more. */
bool read_words(const struct request *request, uint32_t *words, size_t capacity);

/* Waits until the file can be read. Returns 0, or -ETIMEDOUT once the monotonic deadline is past. */
long await_input(int fd, uint64_t deadline_ns);
