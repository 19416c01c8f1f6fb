import { formatCount } from '../../base/units';

export const STATUS_LABELS = {
  failed: 'failed',
  warning: 'warning',
  unknown: 'not checked',
  optional: 'optional',
  passed: 'ok',
  absent: 'not on this board',
};
export type Status = keyof typeof STATUS_LABELS;

export const CHECK_GROUPS = ['Board', 'Debugging', 'Graphics', 'Devices'] as const;
export type CheckGroup = (typeof CHECK_GROUPS)[number];

export type Cause =
  | 'differs-from-profile'
  | 'not-root'
  | 'kernel-too-old'
  | 'option-off'
  | 'module-not-loaded'
  | 'module-not-installed'
  | 'not-mounted'
  | 'command-line'
  | 'reservation-failed'
  | 'no-node'
  | 'node-disabled'
  | 'no-device'
  | 'probe-deferred'
  | 'probe-failed'
  | 'wrong-driver'
  | 'prerequisite'
  | 'undetermined';

export interface Check {
  id: string;
  group: CheckGroup;
  title: string;
  status: Status;
  /** What was found or, of something that is missing, why it is. */
  finding: string;
  /** Everything that stands in the way. */
  causes: Cause[];
  /** The board's own words. */
  evidence: string[];
  remedy: string | null;
  /** To be run on the board. */
  commands: string[];
  /** Lines of a kernel config fragment. */
  config: string[];
  deviceTree: string | null;
}

export interface DoctorReport {
  origin: 'live' | 'simulated';
  target: string;
  model: string;
  kernel: string;
  profile: { id: string; name: string };
  /** No check failed. */
  passed: boolean;
  checks: Check[];
  /** One fragment for every check. */
  config: string[];
  /** Where the kernel's configuration was read. Without it, fragments may repeat what is set. */
  configSource: string | null;
}

/** "2 failed, 1 warning, 14 ok" */
export function summarise({ checks }: DoctorReport): string {
  const counts = Object.entries(STATUS_LABELS).flatMap(([status, label]) => {
    const count = checks.filter((check) => check.status === status).length;
    if (!count) return [];
    return status === 'warning' ? formatCount(count, label) : `${count} ${label}`;
  });
  return counts.join(', ');
}

export function fragmentAdvice({ configSource }: DoctorReport): string {
  const merge = 'Save it as FILE, and run "scripts/kconfig/merge_config.sh .config FILE".';
  return configSource
    ? `${merge} What ${configSource} already sets is left out.`
    : `${merge} The board does not show its configuration, so some lines may be set already.`;
}
