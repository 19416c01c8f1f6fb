import type { Profile } from '../../formats/profile/schema';
import type { CheckGroup } from './report';
import type { Topic } from './check-result';

export type ProfileDevice = Profile['devices'][number];

const TITLES = {
  Board: {
    model: 'Model',
    soc: 'SoC',
    kernel: 'Kernel',
    memory: 'Memory',
    cma: 'CMA',
    tree: 'Device tree',
  },
  Debugging: {
    root: 'Root access',
    config: 'Kernel configuration',
    debugfs: 'debugfs',
    tracepoints: 'Tracepoints',
    'cma-bitmap': 'CMA bitmap',
    bufinfo: 'dma-buf list',
  },
  Graphics: {
    drm: 'Exynos DRM',
    vgem: 'vgem',
    prime: 'PRIME',
    heaps: 'dma-buf heaps',
    g2d: 'G2D',
    'g2d-hazard': 'G2D ioctls',
    mali: 'Mali',
    'system-mmu': 'System MMU',
  },
} as const;

type Titles = typeof TITLES;
export type TopicId = { [Group in keyof Titles]: keyof Titles[Group] }[keyof Titles];

/** In the order of the checklist. */
export const TOPICS = Object.entries(TITLES).flatMap(([group, titles]) =>
  Object.entries(titles).map(([id, title]) => ({
    id: id as TopicId,
    group: group as CheckGroup,
    title,
  })),
);

const ROLE_TITLES: Record<ProfileDevice['role'], string> = {
  display: 'Display',
  hdmi: 'HDMI',
  codec: 'Video codec',
  mmc: 'MMC',
  usb: 'USB',
  ethernet: 'Ethernet',
  wifi: 'Wi-Fi',
  audio: 'Audio',
  touch: 'Touch screen',
  pmic: 'PMIC',
};

interface DeviceTopic {
  topic: Topic;
  role: ProfileDevice['role'];
  device?: ProfileDevice;
}

/** One for each of the profile's devices, and then one for each role that none of them has. */
export function deviceTopics({ devices }: Profile): DeviceTopic[] {
  const group: CheckGroup = 'Devices';
  const listed = devices.map((device, index) => {
    const { role, name } = device;
    const earlier = devices.slice(0, index).filter((other) => other.role === role).length;
    const id = earlier ? `${role}-${earlier + 1}` : role;
    return { topic: { id, group, title: role === 'pmic' ? `${name} PMIC` : name }, role, device };
  });
  const unlisted = Object.entries(ROLE_TITLES)
    .filter(([role]) => !devices.some((device) => device.role === role))
    .map(([id, title]) => ({ topic: { id, group, title }, role: id as ProfileDevice['role'] }));
  return [...listed, ...unlisted];
}
