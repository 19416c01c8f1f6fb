/* Reports the ioctls that make, place, use and close lima's buffers. */
#pragma once

#include "tasks.h"

struct ioctl_call {
  const struct task *task;
  int fd;
  uint32_t request;
  uint32_t argument;
};

void before_ioctl(const struct ioctl_call *call);
/* For a call that succeeded. */
void after_ioctl(const struct ioctl_call *call);
