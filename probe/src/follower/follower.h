/*
 * Follows a command's GPU buffers on a kernel without kprobes, by watching its lima ioctls through
 * ptrace. That reaches static programs, threads and children alike. The follower changes nothing
 * in them, and if it dies they go on untraced.
 */
#pragma once

#include "../system.h"

/* The first argument that makes the agent a follower. */
#define FOLLOWER_MODE "follow-lima"

/*
 * Becomes `sh -c command`, with a follower that reports to the file at `report_path`.
 * With no command, it only exits: with 0 if following is possible.
 */
_Noreturn void run_followed(const char *report_path, const char *command);
