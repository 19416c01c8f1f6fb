import { errnoName } from '../../../base/errno';
import type { BootStage } from '../../../formats/events/boot-stages';
import { deviceOf, type Fact, type Rule } from '../rule';

function stage(name: BootStage, key: string, pattern: RegExp): Rule {
  return {
    key,
    pattern,
    read: ({ input, index }) => [{ type: 'boot.stage', stage: name, detail: input.slice(index) }],
  };
}

/** The kernel's first line on ARM since 3.3. Before that it was "Linux version". */
export const KERNEL_GREETING = /Booting Linux on physical CPU/;

const stageRules: Rule[] = [
  stage('u-boot', 'U-Boot ', /U-Boot (?:[ST]PL )?\d+\.\d\S{0,80} \(/),
  stage('u-boot', 'U-Boot ', /^U-Boot (?:[ST]PL )?\d+\.\d\S*$/),
  stage('u-boot', 'S-Boot ', /Samsung S-Boot \d\S* (?:for|\()/),
  stage('autoboot', 'utoboot', /(?:Hit|Press) .{1,40} to (?:stop|abort) autoboot|^Autoboot in \d/),
  stage('load', 'reading ', /^reading (?:\S*[uz]Image|\S*vmlinu[xz]|Image|kernel)/),
  stage('load', '## Booting', /## Booting (?:kernel|image|Android)/),
  stage('load', '## Loading', /## Loading (?:kernel|image|Android)/),
  stage('load', 'Kernel image @', /^Kernel image @ /),
  stage('load', 'Retrieving file: ', /^Retrieving file: /),
  stage('load', 'TFTP from server', /^TFTP from server \d/),
  stage('handover', 'Starting kernel', /Starting kernel ?(?:\.\.\.|…)/),
  stage('handover', 'Uncompressing Linux', /Uncompressing Linux\.\.\./),
  stage('kernel', 'Booting Linux', KERNEL_GREETING),
  stage('drivers', 'Brought up ', /^(?:smp: )?Brought up \d+ (?:nodes?, \d+ )?CPU/),
  stage('drivers', 'devtmpfs: ', /^devtmpfs: initialized/),
  stage('drivers', 'NET: Registered', /^NET: Registered (?:protocol family 16|PF_NETLINK)/),
  stage(
    'root',
    'root device',
    /^(?:Waiting (?:for|\d+ ?sec before mounting)|VFS: Cannot open) root/,
  ),
  stage('root', 'VFS: Mounted root', /^VFS: Mounted root/),
  stage('init', 'Freeing ', /^Freeing (?:init|unused kernel(?: image \(initmem\))?) memory/),
  stage('init', 'as init process', /^Run \S+ as init process/),
  stage('init', 'INIT: version', /^INIT: version /),
  stage('init', 'running in system mode', /systemd \S+ running in system mode/),
  stage('login', 'login:', /^(?!Last )(?:\S+ )?login:(?: \S+)?$/),
  stage('login', 'press Enter', /Please press Enter to activate this console/),
  stage('login', '#', /^(?:\[?root@[\w.()-]+[: ] ?\S+ ?|[/~] )#$/),
];

/** Lines that only user space can cause. They show that a boot got to init, but begin no boot. */
export const FROM_USER_SPACE =
  /^(?:init(?: \(1\))?|systemd\[1\]|(?:systemd-)?udevd\[\d+\]): (?!systemd \S+ running in)/;

const userSpaceRules = ['init: ', 'init (1): ', 'systemd[1]: ', 'udevd['].map((key) =>
  stage('init', key, FROM_USER_SPACE),
);

const infoRules: Rule[] = [
  {
    key: 'Linux version ',
    // Samsung's kernels repeat it in a panic, as "linux_banner: Linux version", and Android's as
    // they go down.
    pattern: /(?<!(?<!kernel): |Restarting )Linux version (\d+\.\d\S*)(?: \(|$)/,
    read: ([, version]) => [
      { type: 'boot.stage', stage: 'kernel', detail: `Linux version ${version}` },
      { type: 'kernel.info', version },
    ],
  },
  {
    key: 'Machine',
    pattern: /^(?:OF: ?fdt: ?)?Machine(?: model)?: (?:.{1,80}, model: )?(.+)/,
    openEnded: true,
    read: ([, model]) => [{ type: 'kernel.info', model }],
  },
  {
    key: 'Kernel command line: ',
    pattern: /^Kernel command line: (.+)/,
    openEnded: true,
    read: ([, commandLine]) => [{ type: 'kernel.info', commandLine }],
  },
];

const DEFERRED = 'EPROBE_DEFER';

function probe(
  device: string | null | undefined,
  driver: string | undefined,
  error: string,
): Fact[] {
  if (!device) return [];
  const outcome = error === DEFERRED ? 'deferred' : 'failed';
  return [{ type: 'driver.probe', device, driver: driver ?? null, outcome, error }];
}

const probeRules: Rule[] = [
  {
    key: ': probe of ',
    pattern: /(?<!\S)(\S+): probe of (\S+) failed with error (-?\d{1,4})/,
    read: ([, driver, device, errno]) => probe(device, driver, errnoName(Number(errno))),
  },
  {
    key: ': probe with driver ',
    pattern: /(?<!\S)(?:\S+ )?(\S+): probe with driver (.{1,60}?) failed with error (-?\d{1,4})/,
    read: ([, device, driver, errno]) => probe(device, driver, errnoName(Number(errno))),
  },
  {
    key: ' probe deferral',
    pattern:
      /(?<!\S)(?:\S+ )?(\S+): (?:Driver (\S+)|Device match) (?:requests|force) probe deferral/,
    read: ([, device, driver]) => probe(device, driver, DEFERRED),
  },
  {
    key: 'deferred probe pending',
    pattern: /(?<!\S)(?:\S+ )?(\S+): deferred probe pending(?:: (?!platform:)([\w-]+): )?/,
    read: ([, device, driver]) => probe(device, driver, DEFERRED),
  },
  {
    key: 'ignoring dependency',
    pattern: /(?<!\S)(\S+) (\S+): (?:deferred probe timeout, )?ignoring dependency/,
    read: ([, driver, device]) => probe(device, driver, DEFERRED),
  },
  {
    // The master of a display reports this of one of its components.
    key: ': failed to bind ',
    pattern: /: failed to bind (\S+) \(ops .{1,80}\): (-\d{1,4})/,
    read: ([, device, errno]) => probe(device, undefined, errnoName(Number(errno))),
  },
  {
    // initcall_debug
    key: '517 after ',
    pattern: /probe of (\S+) returned -?517 after /,
    read: ([, device]) => probe(device, undefined, DEFERRED),
  },
  {
    key: 'error -EPROBE_DEFER',
    pattern: /^(\S+) \S+: error -EPROBE_DEFER/,
    read: ({ 1: driver, input }) => probe(deviceOf(input), driver, DEFERRED),
  },
];

export const bootRules = [...infoRules, ...stageRules, ...probeRules, ...userSpaceRules];
