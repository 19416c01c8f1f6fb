/**
 * Shell commands for `askAll`, which only read. Their loops use the shell's built-ins: a program
 * for each of some hundred files would be slow, and a small system may have neither find nor awk.
 */
import { shellQuote } from '../shell';

const MAX_LOG_LINES = 300;
const MAX_TIMEOUT_LINES = 40;
/** What is on these buses borrows the node of a real device, and would count as that device's driver. */
const PSEUDO_BUSES = [
  ...['clockevents', 'clocksource', 'container', 'cpu', 'event_source', 'workqueue', 'soc'],
  ...['gpio', 'genpd', 'nvmem', 'serial-base', 'iio', 'media', 'cec', 'memory', 'node'],
];

function patternOptions(patterns: string[]): string {
  return patterns.map((pattern) => `-e ${shellQuote(pattern)}`).join(' ');
}

export const SYSTEM_QUESTIONS = {
  user: 'grep ^Uid: proc/self/status',
  filesystems: 'grep -e debugfs -e tracefs proc/filesystems',
  debugfsMounts: `grep ' debugfs ' proc/mounts`,
  loadedModules: 'while read -r m x; do echo "$m"; done <proc/modules',
  platformDrivers: 'cd sys/bus/platform/drivers && echo *',
  drmCards:
    'for c in sys/class/drm/card[0-9]; do (cd -P "$c/device" && echo "${c##*/} ${PWD##*/}"); done',
  heaps: 'cd sys/class/dma_heap && for h in *; do [ -e "$h" ] && echo "$h"; done',
  deviceFiles: 'ls -d dev/dri/card* dev/dma_heap/* dev/mali',
};

/** `config` prints the settings, and then the file that they came from. */
export function buildQuestions(kernel: string, options: string[], modules: string[]) {
  const names = options.filter((option) => /^\w+$/.test(option)).join('|');
  const files = ['proc/config.gz', `boot/config-${kernel}`, `lib/modules/${kernel}/build/.config`];
  const moduleNames = modules.join('|').replaceAll('_', '.');
  const moduleList = shellQuote(`lib/modules/${kernel}/modules.dep`);
  return {
    config:
      `for f in ${files.map(shellQuote).join(' ')}; do ` +
      'case $f in *.gz) zcat "$f" || gzip -dc "$f";; *) cat "$f";; esac | ' +
      `grep -E '^CONFIG_(${names})=' && { echo "/$f"; break; }; done`,
    installedModules:
      `grep -E '^([^:]*/)?(${moduleNames})[.]ko' ${moduleList} | ` +
      'while read -r m x; do echo "${m##*/}"; done',
  };
}

/** Prints "NAME|DRIVER|NODE|MODALIAS|1 IF IT AWAITS A SUPPLIER" for each device. */
export const DEVICE_QUESTION = {
  devices: [
    `for d in sys/bus/*/devices/*; do b=\${d#sys/bus/}; b=\${b%%/*}`,
    `case $b in ${PSEUDO_BUSES.join('|')}) continue;; esac; [ -d "$d" ] || continue; r= n= a= w=`,
    'while IFS== read -r k v; do case $k in DRIVER) r=$v;; OF_FULLNAME) n=$v;; MODALIAS) a=$v;; esac',
    'done <"$d/uevent"; [ $b = platform ] && a=; read -r w <"$d/waiting_for_supplier"',
    'echo "${d##*/}|$r|$n|$a|$w"; done',
  ].join('; '),
};

export const SUPPLIER_QUESTIONS = {
  /** Prints "SUPPLIER--CONSUMER". A link that only orders sync_state() holds up no probe. */
  dormantLinks: [
    'for l in sys/class/devlink/*; do s= o=; read -r s <"$l/status"; read -r o <"$l/sync_state_only"',
    '[ "$s" = dormant ] && [ "$o" != 1 ] && echo "${l##*/}"; done',
  ].join('; '),
  /** Prints "NODE CONSUMER-SUPPLY..." for each regulator. */
  regulators: [
    'for r in sys/class/regulator/*; do n=',
    'while IFS== read -r k v; do [ "$k" = OF_FULLNAME ] && n=$v; done <"$r/uevent"',
    '[ "$n" ] || continue; for c in "$r"/*-*; do [ -h "$c" ] && n="$n ${c##*/}"; done; echo "$n"; done',
  ].join('; '),
  hasRegulators: '[ -d sys/class/regulator ] && echo yes',
  interrupts: 'cat proc/interrupts',
};

/** Prints "ROLE NAME" for each thing that a driver offers. Virtual ones have no `device`. */
export const CLASS_QUESTION = {
  classDevices: [
    'cd sys/class || exit',
    'o() { r=$1; shift; for d; do [ -e "$d/device" ] && echo "$r ${d##*/}"; done; }',
    'o mmc mmc_host/*; o audio sound/card*; o usb udc/*; o wifi ieee80211/*',
    'o display drm/card*-* graphics/fb[0-9]; o hdmi drm/card*-HDMI*',
    'for d in ../bus/usb/devices/usb*; do [ -e "$d" ] && echo "usb ${d##*/}"; done',
    'for d in net/*; do t=; read -r t <"$d/type"; [ -e "$d/wireless" ] || [ -e "$d/phy80211" ] || ' +
      '[ "$t" != 1 ] || o ethernet "$d"; done',
    'for d in video4linux/*; do n=; read -r n <"$d/name"; case $n in *mfc*|*-dec*) o codec "$d";; esac; done',
    // A touch screen is an input device with INPUT_PROP_DIRECT.
    'for d in input/input*; do p=; read -r p <"$d/properties"; [ "$p" = 2 ] && o touch "$d"; done',
  ].join('; '),
};

export function probeQuestions(debugfs: string | null, unboundDevices: string[]) {
  const patterns = patternOptions([
    'ailed to reserve',
    'CMA',
    'cma: Re',
    'cma: Size',
    'dummy regulator',
    'no regulator',
    ...unboundDevices,
  ]);
  return {
    deferred: debugfs ? `cat ${shellQuote(`.${debugfs}/devices_deferred`)}` : ':',
    log: logQuestion(patterns, MAX_LOG_LINES),
    // A device that keeps timing out must not push the boot's lines out of the answer.
    timeouts: logQuestion(patternOptions(['imeout', 'imed out']), MAX_TIMEOUT_LINES),
  };
}

/** dmesg knows no other root: a tree that stands in for a board has its log in a file. */
function logQuestion(patterns: string, maxLines: number): string {
  const log = '{ [ "$PWD" = / ] && dmesg || cat var/log/dmesg; }';
  return `${log} | grep -F ${patterns} | { tail -n ${maxLines} || cat; }`;
}
