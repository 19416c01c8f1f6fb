/* Looks at pages that CMA could not move: what they are, and which processes have them. */
#pragma once

#include "system.h"

#define PINS_MODE "pins"

/* Takes "PFN...", or "within PFN PAGES" to find the pages that were left behind in a range. */
_Noreturn void scan_pins(char **arguments);
