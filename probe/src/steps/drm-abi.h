/* The ioctls of DRM, Exynos and lima, as 32-bit ARM numbers them. */
#pragma once

#include "../system.h"

#define DRM_IOCTL_VERSION 0xc0246400
#define DRM_IOCTL_GEM_CLOSE 0x40086409
#define DRM_IOCTL_GEM_FLINK 0xc008640a
#define DRM_IOCTL_GEM_OPEN 0xc010640b
#define DRM_IOCTL_DROP_MASTER 0x641f
#define DRM_IOCTL_PRIME_HANDLE_TO_FD 0xc00c642d
#define DRM_IOCTL_PRIME_FD_TO_HANDLE 0xc00c642e
#define DRM_IOCTL_MODE_CREATE_DUMB 0xc02064b2
#define DRM_IOCTL_MODE_MAP_DUMB 0xc01064b3
#define DRM_IOCTL_EXYNOS_GEM_CREATE 0xc0106440
#define DRM_IOCTL_EXYNOS_GEM_MAP 0xc0106441
#define DRM_IOCTL_EXYNOS_GEM_GET 0xc0106444
#define DRM_IOCTL_LIMA_GEM_CREATE 0xc0106441
#define DRM_IOCTL_LIMA_GEM_INFO 0xc0106442

struct prime_handle {
  uint32_t handle, flags;
  int32_t fd;
};

/* GEM_MAP and GEM_INFO give the mmap offset in `wide`. GEM_GET gives the flags and the size. */
struct gem_info {
  uint32_t handle, narrow;
  uint64_t wide;
};
