#pragma once

#include <stddef.h>

/* The build fails unless the two structures are of one size, with these fields in one place. */
#define SAME_FIELD(ours, our_field, kernels, kernel_field)                             \
  _Static_assert(sizeof(struct ours) == sizeof(struct kernels) &&                      \
                     offsetof(struct ours, our_field) == offsetof(struct kernels, kernel_field), \
                 #ours "." #our_field)
