export const LOADER = [
  'U-Boot 2023.01 (Mar 03 2023 - 09:15:02 +0000) for ORIGEN',
  'Hit any key to stop autoboot:  0',
  'Kernel image @ 0x40008000 [ 0x000000 - 0x500000 ]',
  'Starting kernel ...',
];

export function kernelStart({ version = '6.1.20', cma = 96 } = {}) {
  return [
    '[    0.000000] Booting Linux on physical CPU 0x900',
    `[    0.000000] Linux version ${version} (build@host) (gcc 12.2.0) #1 SMP`,
    `[    0.000000] cma: Reserved ${cma} MiB at 0x7a000000`,
    `[    0.000000] Kernel command line: root=/dev/mmcblk0p2 rootwait cma=${cma}M`,
    '[    0.200000] smp: Brought up 1 node, 2 CPUs',
  ];
}

export const GOOD_BOOT = [
  ...LOADER,
  ...kernelStart(),
  '[    0.900000] platform 12c10000.mixer: Driver exynos-mixer requests probe deferral',
  '[    1.000000] mmc0: SDHCI controller on 12530000.mmc using ADMA, irq 71',
  '[    1.100000] Waiting for root device /dev/mmcblk0p2...',
  '[    3.600000] mmcblk0: p1 p2',
  '[    3.700000] VFS: Mounted root (ext4 filesystem) on device 179:2.',
  '[    3.800000] Run /sbin/init as init process',
  'origen login:',
];

export const ROOTLESS_BOOT = [
  ...LOADER,
  ...kernelStart({ version: '6.2.1', cma: 64 }),
  '[    0.950000] platform 12c10000.mixer: Driver exynos-mixer requests probe deferral',
  '[    1.050000] s3c-sdhci: probe of 12530000.mmc failed with error -2',
  '[    1.300000] Waiting for root device /dev/mmcblk0p2...',
  '[   11.300000] platform 12c10000.mixer: deferred probe pending',
];

export function oopsAt(seconds) {
  const stamp = `[${seconds.toFixed(6).padStart(12)}]`;
  return [
    'Unable to handle kernel NULL pointer dereference at virtual address 00000014',
    'Internal error: Oops: 5 [#1] SMP ARM',
    'PC is at panel_enable+0x18/0x5c',
    'LR is at stale_helper+0xc/0xd8',
    ' panel_enable from panel_probe+0x10/0x34',
    '---[ end trace 0000000000000000 ]---',
  ].map((text) => `${stamp} ${text}`);
}
