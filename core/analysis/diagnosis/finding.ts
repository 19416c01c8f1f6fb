import type { Quote } from '../evidence/quote';

export interface Evidence extends Quote {
  /** How often the log has this message, where that is more than once. */
  count?: number;
}

export interface Finding {
  /** The topic, a dot and the cause: "cma.fragmented", "fault.use-after-free". */
  kind: string;
  severity: 'error' | 'warning' | 'info';
  title: string;
  explanation: string;
  confidence: 'certain' | 'likely' | 'possible';
  evidence: Evidence[];
  actions: string[];
}

/** What a diagnosis concludes, before the severity and the evidence are added. */
export type Cause = Pick<Finding, 'kind' | 'title' | 'explanation' | 'confidence' | 'actions'>;

const SEVERITIES: Finding['severity'][] = ['error', 'warning', 'info'];
/** What stops the board comes first, and a cause before its effects: a leak before a full area. */
const TOPICS = [
  ...['boot', 'fault', 'corruption', 'crash', 'power', 'storage', 'leak', 'cma', 'memory'],
  ...['gpu', 'run', 'probe', 'device', 'program', 'log', 'data'],
];
const CONFIDENCES: Finding['confidence'][] = ['certain', 'likely', 'possible'];

export function topicOf({ kind }: Finding): string {
  return kind.split('.')[0]!;
}

/** A topic that is not listed comes last. */
function rankOfTopic(finding: Finding): number {
  const rank = TOPICS.indexOf(topicOf(finding));
  return rank < 0 ? TOPICS.length : rank;
}

export function ranked(findings: Finding[]): Finding[] {
  return findings.toSorted(
    (a, b) =>
      SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity) ||
      rankOfTopic(a) - rankOfTopic(b) ||
      CONFIDENCES.indexOf(a.confidence) - CONFIDENCES.indexOf(b.confidence),
  );
}
