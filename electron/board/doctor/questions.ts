/**
 * Shell commands for `askAll`, which only read. Their loops use the shell's built-ins: a program
 * for each of some hundred files would be slow, and a small system may have neither find nor awk.
 */
import { shellQuote } from '../shell';

const MAX_LOG_LINES = 300;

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

/** Prints "/" if there is a tree, then "PATH|DISABLED BY|COMPATIBLES" for each node sought. */
export function treeQuestion(compatibles: string[]) {
  const patterns = compatibles.map((name) => `*${shellQuote(name)}*`).join('|');
  const walk = [
    'c= s=; read -r c <"$1/compatible"; read -r s <"$1/status"',
    'case $s in ""|ok*) ;; *) set -- "$1" "${2:-${1#.}}";; esac',
    `case $c in ${patterns}) echo "\${1#.}|$2|$(tr '\\000' ' ' <"$1/compatible")";; esac`,
    'for d in "$1"/*/; do [ -d "$d" ] && w "${d%/}" "$2"; done',
  ];
  return {
    tree:
      `w() { ${walk.join('; ')}; }; { cd proc/device-tree || cd sys/firmware/devicetree/base; } ` +
      '&& [ -e compatible ] && echo / && w .',
  };
}

/** Prints "NAME|DRIVER|NODE|MODALIAS|1 IF IT AWAITS A SUPPLIER" for each device. */
export const DEVICE_QUESTION = {
  devices: [
    'for b in platform amba i2c spi sdio usb; do for d in sys/bus/$b/devices/*',
    'do [ -d "$d" ] || continue; r= n= a= w=',
    'while IFS== read -r k v; do case $k in DRIVER) r=$v;; OF_FULLNAME) n=$v;; MODALIAS) a=$v;; esac',
    'done <"$d/uevent"; [ $b = platform ] && a=; read -r w <"$d/waiting_for_supplier"',
    'echo "${d##*/}|$r|$n|$a|$w"; done; done',
  ].join('; '),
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
    ...unboundDevices,
  ]);
  return {
    deferred: debugfs ? `cat ${shellQuote(`.${debugfs}/devices_deferred`)}` : ':',
    // dmesg knows no other root: a tree that stands in for a board has its log in a file.
    log:
      '{ [ "$PWD" = / ] && dmesg || cat var/log/dmesg; } | ' +
      `grep -F ${patterns} | { tail -n ${MAX_LOG_LINES} || cat; }`,
  };
}
