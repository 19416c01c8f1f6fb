/* Exynos DRM's G2D calls on 32-bit ARM. A test compares these with the kernel's headers. */
#pragma once

#include <stdint.h>

#define G2D_IOCTL_SET_LIST 0xc0286461
#define G2D_IOCTL_EXECUTE 0xc0086462
#define G2D_USERPTR_FLAG 0x80000000
#define G2D_LIST_DONE 0x80000000

enum { G2D_NO_EVENT, G2D_WITH_EVENT };

struct g2d_command {
  uint32_t offset, value;
};

struct g2d_userptr {
  uint32_t address, bytes;
};

struct g2d_list {
  uint64_t registers, addresses;
  uint32_t register_count, address_count;
  uint64_t event_type, tag;
};

struct g2d_event {
  uint32_t type, bytes;
  uint64_t tag;
  uint32_t seconds, microseconds, list_number, reserved;
};
