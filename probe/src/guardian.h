/*
 * The guardian is the agent's first process. It outlives the worker, however that ends, and puts
 * the board back as it was. So cleaning up needs neither the link nor the workbench.
 */
#pragma once

#include "system.h"

enum { EXIT_CANNOT_START = 70, EXIT_LINK_LOST = 71 };

/* Returns in the worker only. The worker is ended once the workbench is silent for the lease. */
void guardian_start(uint32_t lease_seconds);

void guardian_renew_lease(void);

/* During a step the worker hears nothing, so the lease does not run out. */
void guardian_set_busy(bool busy);

/* Has a command's process group ended with the worker. False when there are too many. */
bool guardian_adopt(int group);
