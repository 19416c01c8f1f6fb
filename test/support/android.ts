import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/**
 * A stand-in for Android's toolbox of 2012: only its commands, each refusing what the real one
 * does. It leaves out grep and `rm -f`, which came during that year. Each value is the body of a
 * script, which then runs the command of the same name in BusyBox.
 */
const TOOLBOX = {
  cat: '',
  chmod: 'case $1 in *[!0-7]*) echo "Bad mode" >&2; exit 10;; esac',
  dmesg: '[ $# = 0 ] || exit 1',
  ls: 'case $1 in -*[!-lsRdaF]*) echo "ls: Unknown option. Aborting." >&2; exit 1;; esac',
  md5: '[ $# = 0 ] && { echo "md5 file ..." >&2; exit 255; }; exec "$busybox" md5sum "$@"',
  mkdir: 'case $1 in -p) ;; -*) echo "mkdir failed for $1" >&2; exit 255;; esac',
  rm: 'case $1 in -r) ;; -*) echo "rm failed for $1, No such file or directory" >&2; exit 255;; esac',
  rmdir: '',
  sleep: 'case $1 in *[!0-9]*) exit 255;; esac',
};

/** The text of each command, for a /system/bin that also holds mksh as "sh". */
export function toolboxScripts(busyboxPath) {
  return Object.entries(TOOLBOX).map(([name, check]) => [
    name,
    `#!${busyboxPath} sh\nbusybox=${busyboxPath}\n${check}\nexec "$busybox" ${name} "$@"\n`,
  ]);
}

export function writeToolbox(folder, busyboxPath) {
  mkdirSync(folder, { recursive: true });
  for (const [name, script] of toolboxScripts(busyboxPath)) {
    writeFileSync(join(folder, name), script, { mode: 0o755 });
  }
}

export const MALI_MEMORY = 'sys/kernel/debug/mali/memory_usage';
const UMP_MEMORY = 'sys/kernel/debug/ump/memory_usage';
const TRACING = 'sys/kernel/debug/tracing';

/** The files of an Origen under Linaro's 3.7 with its Android configuration, by that kernel's source. */
export const STOCK_ORIGEN = {
  'proc/sys/kernel/osrelease': '3.7.0-rc5-linaro\n',
  'proc/cmdline': 'console=ttySAC2,115200n8 rootwait ro init=/init androidboot.console=ttySAC2\n',
  'proc/cpuinfo':
    'Processor\t: ARMv7 Processor rev 1 (v7l)\nprocessor\t: 0\nBogoMIPS\t: 1592.52\n\n' +
    'processor\t: 1\nBogoMIPS\t: 1592.52\n\nCPU architecture: 7\n\nHardware\t: ORIGEN\n',
  'proc/meminfo': 'MemTotal:        1025692 kB\nMemFree:          612000 kB\n',
  'proc/iomem': '13820000-138200ff : exynos4210-uart.2\n40000000-7fffffff : System RAM\n',
  'proc/mounts': 'rootfs / rootfs ro 0 0\ndebugfs /sys/kernel/debug debugfs rw,relatime 0 0\n',
  'proc/vmstat': 'nr_free_pages 153000\nnr_free_cma 20000\n',
  'proc/pagetypeinfo':
    'Page block order: 10\nPages per block:  1024\n\n' +
    'Free pages count per migrate type at order       0      1\n' +
    'Node    0, zone   Normal, type          CMA      3      9\n\n' +
    'Number of blocks type     Unmovable  Reclaimable      Movable      Reserve          CMA      Isolate \n' +
    'Node 0, zone   Normal            4            2          158            2           24            0 \n',
  'proc/interrupts': [159, 155, 156, 157, 158]
    .map((irq) => `${irq}:  40  0  GIC  mali_core_irq_handlers\n`)
    .join(''),
  'system/build.prop': '',
  'dev/mali': '',
  'sys/bus/platform/drivers/s3c-fb/exynos4-fb.0/uevent': '',
  'sys/bus/platform/drivers/s5p-g2d/s5p-g2d.0/uevent': '',
  'sys/class/video4linux/video0/name': 's5p-mfc-dec\n',
  'sys/class/video4linux/video7/name': 's5p-g2d\n',
  'sys/module/mali/parameters/mali_benchmark': '0\n',
  'sys/module/mali/parameters/mali_max_job_runtime': '900000\n',
  [MALI_MEMORY]: '25165824\n',
  [UMP_MEMORY]: '4915200\n',
  [`${TRACING}/trace_pipe`]: '',
  [`${TRACING}/trace`]: '# tracer: nop\n#\n',
  [`${TRACING}/current_tracer`]: 'nop\n',
  [`${TRACING}/set_event`]: '',
  [`${TRACING}/tracing_on`]: '1\n',
  [`${TRACING}/events/mali/mali_timeline_event/enable`]: '0\n',
};
