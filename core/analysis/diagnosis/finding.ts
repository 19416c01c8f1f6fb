import { FINDING_KINDS, TOPICS, type FindingKind } from '../../formats/finding-kinds';
import { rankOfRole, type Role } from '../devices/roles';
import type { Quote } from '../evidence/quote';

export interface Evidence extends Quote {
  /** How often the log has this message, where that is more than once. */
  count?: number;
}

export interface Finding {
  kind: FindingKind;
  /**
   * The process, device, node or symbol that the finding is about. A comparison matches findings by
   * kind and subject, so it holds nothing that changes from run to run, such as a pid or a time.
   */
  subject: string;
  /** Where one finding stands for several subjects, or for several crashes: each of them. */
  subjects?: string[];
  /** The devices that cannot come up because of the subject, the gravest loss first. */
  cutsOff?: string[];
  /** The most that is lost with the subject and those devices. */
  loss?: Role;
  /** For `gpu.waiting` and `cma.slow`, where the input shows it: what most time was spent on. */
  cause?:
    'running' | 'preempted' | 'blocked' | 'sleeping' | 'cma' | 'lock' | 'retries' | 'migration';
  severity: 'error' | 'warning' | 'info';
  title: string;
  explanation: string;
  confidence: 'certain' | 'likely' | 'possible';
  evidence: Evidence[];
  actions: string[];
}

/** What a diagnosis concludes, before the severity and the evidence are added. */
export type Cause = Pick<Finding, 'kind' | 'title' | 'explanation' | 'confidence' | 'actions'>;

type Subject = Pick<Finding, 'subject' | 'subjects'>;

/** The subject of a finding that gathers what befell several things, in whatever order. */
export function about(names: Iterable<string | null | undefined>, fallback: string): Subject {
  const subjects = [...new Set(names)].flatMap((name) => name || []).sort();
  return { subject: subjects.join(', ') || fallback, ...(subjects.length > 1 && { subjects }) };
}

/** A task without its pid or CPU: "player-412" → "player", "kworker/u4:1" → "kworker". */
export function processOf(task: string): string {
  return task.replace(/(?:\/u?\d+(?::\d+H?)?)?(?:-\d+)?$/, '');
}

/** A function without what the compiler adds: "lima_vm_map.constprop.0" → "lima_vm_map". */
export function functionOf(symbol: string): string {
  return symbol.replace(/\..*/, '');
}

const SEVERITIES: Finding['severity'][] = ['error', 'warning', 'info'];
const CONFIDENCES: Finding['confidence'][] = ['certain', 'likely', 'possible'];

function rankOfTopic({ kind }: Finding): number {
  const { topic, rankedAs = topic } = FINDING_KINDS[kind];
  return Object.keys(TOPICS).indexOf(rankedAs);
}

export function ranked(findings: Finding[]): Finding[] {
  return findings.toSorted(
    (a, b) =>
      SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity) ||
      rankOfTopic(a) - rankOfTopic(b) ||
      rankOfRole(a.loss) - rankOfRole(b.loss) ||
      CONFIDENCES.indexOf(a.confidence) - CONFIDENCES.indexOf(b.confidence),
  );
}
