import { formatCount } from '../../base/units';
import type { Trait } from '../../formats/capture/likeness';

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
  /** Shown in place of the status's own label, where that would say too much. */
  label?: 'no driver';
  /** What was found, or why it is missing. */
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
  /** How the simulator would stand in for this board. Not given against a chosen profile. */
  traits?: Trait[];
}

export function labelOf({ status, label }: Check): string {
  return label ?? STATUS_LABELS[status];
}

/** "2 failed, 1 warning, 14 ok" */
export function summarise({ checks }: DoctorReport): string {
  const counts = [...Object.values(STATUS_LABELS), 'no driver'].flatMap((label) => {
    const count = checks.filter((check) => labelOf(check) === label).length;
    if (!count) return [];
    if (label === 'no driver') return `${count} with no driver`;
    return label === 'warning' ? formatCount(count, label) : `${count} ${label}`;
  });
  return counts.join(', ');
}

export function fragmentAdvice({ configSource }: DoctorReport): string {
  const merge = 'Save it as FILE, and run "scripts/kconfig/merge_config.sh .config FILE".';
  return configSource
    ? `${merge} What ${configSource} already sets is left out.`
    : `${merge} The board does not show its configuration, so some lines may be set already.`;
}
