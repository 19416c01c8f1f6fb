/* Finds which processes hold buffers. probe/README.md gives the lines that it prints. */
#pragma once

#include "../system.h"

#define HOLDERS_MODE "watch-holders"

/* Scans all processes at each signal, and prints what has changed since the last scan. */
_Noreturn void watch_holders(void);
