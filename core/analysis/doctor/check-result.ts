import type { DoctorFacts } from './facts';
import { configFragment, type Setting } from './kconfig/fragment';
import type { MissingCause, DoctorCheck, Status } from './report';

/** One reason why something is missing, and how to fix it. */
export interface Problem {
  cause: MissingCause;
  finding: string;
  remedy: string;
  evidence?: string[];
  commands?: string[];
  settings?: Setting[];
  deviceTree?: string;
}

export interface CheckResult {
  status: Status;
  label?: DoctorCheck['label'];
  finding?: string;
  problems?: Problem[];
}

export type Topic = Pick<DoctorCheck, 'id' | 'group' | 'title'>;

export function passed(finding: string): CheckResult {
  return { status: 'passed', finding };
}

export function absent(finding = 'None was found, and the profile has none.'): CheckResult {
  return { status: 'absent', finding };
}

/** What only root may see is not known to be missing. */
export function missing(status: Status, problems: Problem[], finding?: string): CheckResult {
  const isHidden = problems.every(({ cause }) => cause === 'not-root');
  return { status: isHidden ? 'unknown' : status, finding, problems };
}

export function settingsOf({ problems = [] }: CheckResult): Setting[] {
  return problems.flatMap(({ settings = [] }) => settings);
}

export function toCheck(topic: Topic, result: CheckResult, facts?: DoctorFacts): DoctorCheck {
  const { status, label, finding, problems = [] } = result;
  const all = <Value>(pick: (problem: Problem) => Value | Value[] | undefined) => [
    ...new Set(problems.flatMap((problem) => pick(problem) ?? [])),
  ];
  return {
    ...topic,
    status,
    label,
    finding: [finding, ...all((problem) => problem.finding)].filter(Boolean).join(' '),
    causes: all(({ cause }) => cause),
    evidence: all(({ evidence }) => evidence),
    remedy: all(({ remedy }) => remedy).join(' ') || null,
    commands: all(({ commands }) => commands),
    config: facts ? configFragment(facts, settingsOf(result)) : [],
    deviceTree: all(({ deviceTree }) => deviceTree).join('\n\n') || null,
  };
}
