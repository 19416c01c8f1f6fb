import { formatCount } from '../../base/units';
import type { Trait } from '../../formats/capture/likeness';
import type { OutlineNode } from '../devices/outline';
import type { Finding } from '../diagnosis/finding';

const STATUS_LABELS = {
  failed: 'failed',
  warning: 'warning',
  unknown: 'not checked',
  optional: 'optional',
  passed: 'ok',
  absent: 'not found',
};
export type Status = keyof typeof STATUS_LABELS;

const CHECK_GROUPS = ['Board', 'Debugging', 'Graphics', 'Devices'] as const;
export type CheckGroup = (typeof CHECK_GROUPS)[number];

export type MissingCause =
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
  | 'device-tree'
  | 'probe-deferred'
  | 'probe-failed'
  | 'wrong-driver'
  | 'prerequisite'
  | 'undetermined';

export interface DoctorCheck {
  id: string;
  group: CheckGroup;
  title: string;
  status: Status;
  /** Sets an absent thing apart from those that were neither expected nor found. */
  label?: 'no driver' | 'not simulated';
  /** What was found, or why it is missing. */
  finding: string;
  /** Everything that stands in the way. */
  causes: MissingCause[];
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
  checks: DoctorCheck[];
  /** What the walk of the running device tree found, the gravest first. */
  findings: Finding[];
  /** The running tree. Empty where there is none, or it could not be read. */
  nodes: OutlineNode[];
  /** One fragment for every check. */
  config: string[];
  /** Where the kernel's configuration was read. Without it, fragments may repeat what is set. */
  configSource: string | null;
  /** How the simulator would stand in for this board. Not given against a chosen profile. */
  traits?: Trait[];
}

export function labelOf({ status, label }: DoctorCheck): string {
  return label ?? STATUS_LABELS[status];
}

/** The checks for people to read. Only JSON lists what was neither expected nor found. */
export function shownGroups({
  checks,
}: DoctorReport): { group: CheckGroup; checks: DoctorCheck[] }[] {
  const shown = checks.filter(({ status, label }) => status !== 'absent' || label);
  const groups = CHECK_GROUPS.map((group) => ({
    group,
    checks: shown.filter((check) => check.group === group),
  }));
  return groups.filter((group) => group.checks.length > 0);
}

/** "2 failed, 1 warning, 14 ok" */
export function summarise(report: DoctorReport): string {
  const labels = shownGroups(report).flatMap(({ checks }) => checks.map(labelOf));
  const counts = [...Object.values(STATUS_LABELS), 'no driver'].flatMap((label) => {
    const count = labels.filter((each) => each === label).length;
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
