import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export function recordingPath(name) {
  return join(import.meta.dirname, `../fixtures/boots/${name}.log`);
}

export function recordedLines(name) {
  return readFileSync(recordingPath(name), 'utf8').split('\n');
}

export const HEALTHY_BOOTS = {
  'healthy-gpu-board': {},
  'healthy-plain-board': { plain: true },
};

const CARD_FOUND = /mmcblk0: mmc0/;
const WAITING = /Waiting for root device/;
const MMC = '&{/soc/mmc@12530000}';
const GPU = '&{/soc/gpu@13000000}';
const LOADER = { 'lib/ld-linux-armhf.so.3': 'root/lib/arm-linux-gnueabihf/ld-linux-armhf.so.3' };
const X86_PROGRAM = Buffer.from('7f454c4602010100000000000000000002003e00'.padEnd(256, '0'), 'hex');

/**
 * Boots of the GPU board, or of the `plain` one, each with one fault planted: words to `add` to or
 * `remove` from the command line, an addition to the `deviceTree`, another `card` or `initrd`.
 * A boot that neither panics nor reaches its login prompt is read `until` a pattern.
 * The first finding must match `finds`.
 */
export const PLANTED_BOOTS = {
  'root-on-other-card': {
    add: 'root=/dev/mmcblk1p2',
    until: CARD_FOUND,
    finds: /mmcblk1p2 is not among.*found mmcblk0\./,
  },
  'root-on-missing-partition': {
    add: 'root=/dev/mmcblk0p3 rootwait=2',
    finds: /partition that mmcblk0 does not have.*root=\/dev\/mmcblk0\./,
  },
  'root-by-unknown-partuuid': {
    add: 'root=PARTUUID=0badcafe-02',
    until: CARD_FOUND,
    finds: /0badcafe-02 is not among/,
  },
  'root-not-given': { remove: ['root=/dev/mmcblk0', 'rootwait'], finds: /has no root=/ },
  'root-of-wrong-type': { add: 'rootfstype=btrfs', finds: /rootfstype=btrfs is not built in/ },
  'root-with-bad-flags': {
    add: 'rootflags=compress=zstd',
    finds: /refused rootflags=.*Unknown parameter 'compress'/,
  },
  'root-over-nfs': {
    add: 'root=/dev/nfs nfsroot=10.0.2.2:/srv/root',
    remove: ['rootwait'],
    finds: /over NFS.*CONFIG_ROOT_NFS/,
  },
  'card-blank': { card: {}, finds: /is there, but.*it is blank/ },
  'card-cut-short': { card: { files: {}, blocks: 65536 }, finds: /is there, but.*bad geometry/ },
  'mmc-driver-missing': {
    add: 'initcall_blacklist=sdhci_s3c_driver_init',
    until: WAITING,
    finds: /no MMC controller/,
  },
  'mmc-block-driver-missing': {
    add: 'initcall_blacklist=mmc_blk_init',
    until: /new high speed/,
    finds: /CONFIG_MMC_BLOCK/,
  },
  'mmc-without-clocks': {
    deviceTree: `${MMC} { /delete-property/ clocks; };`,
    until: WAITING,
    finds: /12530000\.mmc failed for lack of the clock.*failed to get io clock/,
  },
  'init-missing': { add: 'init=/sbin/openrc-init', finds: /openrc-init, was not found/ },
  'init-not-executable': { add: 'init=/etc/passwd', finds: /passwd, is not executable/ },
  'init-for-another-cpu': {
    card: { files: { 'sbin/init': X86_PROGRAM } },
    remove: ['init=/init'],
    finds: /not a program that this kernel can run/,
  },
  'init-without-libraries': {
    card: { files: { init: 'root/usr/bin/kmscube', ...LOADER } },
    finds: /status 127.*libm\.so\.6/,
  },
  'init-script-fails': {
    add: 'init=/bin/busybox -- mount /dev/mmcblk0p7 /tmp',
    finds: /init exited.*mounting \/dev\/mmcblk0p7/,
  },
  'init-ends-quietly': { add: 'init=/bin/busybox -- true', finds: /status 0.*Keep init running/ },
  'console-on-the-display': {
    add: 'console=tty0',
    remove: ['console=ttySAC0,115200'],
    until: /bootconsole .* disabled/,
    finds: /prints to another console/,
  },
  'memory-too-small': { add: 'mem=12M', remove: ['mem=768M'], finds: /memory ran out.*Check mem=/ },
  'cma-too-large': { add: 'cma=900M', finds: /could not be reserved.*900 MiB/ },
  'gpu-without-clocks': {
    deviceTree: `${GPU} { /delete-property/ clocks; };`,
    finds: /13000000\.gpu.*get bus clk failed/,
  },
  'gpu-without-interrupts': {
    deviceTree: `${GPU} { /delete-property/ interrupt-names; };`,
    finds: /13000000\.gpu.*IRQ gpmmu not found/,
  },
  'initramfs-cut-short': {
    plain: true,
    initrd: (bytes) => bytes.subarray(0, 20_000),
    finds: /initramfs (?:could not be|was) unpacked/,
  },
  'initramfs-not-an-archive': {
    plain: true,
    initrd: (bytes) => bytes.subarray(64, 200_000),
    finds: /initramfs could not be unpacked/,
  },
  'initramfs-without-init': {
    plain: true,
    add: 'rdinit=/linuxrc',
    finds: /initramfs has no \/linuxrc/,
  },
};
