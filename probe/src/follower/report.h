/* The follower's lines. probe/README.md lists them. */
#pragma once

#include "../system.h"

bool report_open(const char *path);
void report(const char *kind, const uint64_t *numbers, size_t count, const char *text);

/* REPORT("release", "", file) */
#define REPORT(kind, text, ...)                     \
  do {                                              \
    const uint64_t numbers[] = {__VA_ARGS__};       \
    report(kind, numbers, COUNT_OF(numbers), text); \
  } while (0)
