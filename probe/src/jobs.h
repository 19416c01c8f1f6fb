/* Commands and waits. They go on after their reply, and an "exit" message tells of their end. */
#pragma once

#include "system.h"

void jobs_report_finished(void);

/* The earlier of `latest_ns` and the time at which the next wait is over. */
uint64_t jobs_next_deadline(uint64_t latest_ns);
