import type { DoctorFacts } from './facts';
import { configFragment, type Setting } from './kconfig/fragment';
import type { Cause, Check, CheckGroup, Status } from './report';

/** One reason why something is missing, and its cure. */
export interface Obstacle {
  cause: Cause;
  finding: string;
  remedy: string;
  evidence?: string[];
  commands?: string[];
  settings?: Setting[];
  deviceTree?: string;
}

export interface Verdict {
  status: Status;
  label?: Check['label'];
  finding?: string;
  obstacles?: Obstacle[];
}

export interface Topic {
  id: string;
  group: CheckGroup;
  title: string;
}

export function passed(finding: string): Verdict {
  return { status: 'passed', finding };
}

export function absent(finding = 'None was found, and the profile has none.'): Verdict {
  return { status: 'absent', finding };
}

/** What only root may see is not known to be missing. */
export function missing(status: Status, obstacles: Obstacle[], finding?: string): Verdict {
  const isHidden = obstacles.every(({ cause }) => cause === 'not-root');
  return { status: isHidden ? 'unknown' : status, finding, obstacles };
}

export function settingsOf({ obstacles = [] }: Verdict): Setting[] {
  return obstacles.flatMap(({ settings = [] }) => settings);
}

export function toCheck(topic: Topic, verdict: Verdict, facts?: DoctorFacts): Check {
  const { status, label, finding, obstacles = [] } = verdict;
  const all = <Value>(pick: (obstacle: Obstacle) => Value | Value[] | undefined) => [
    ...new Set(obstacles.flatMap((obstacle) => pick(obstacle) ?? [])),
  ];
  return {
    ...topic,
    status,
    label,
    finding: [finding, ...all((obstacle) => obstacle.finding)].filter(Boolean).join(' '),
    causes: all(({ cause }) => cause),
    evidence: all(({ evidence }) => evidence),
    remedy: all(({ remedy }) => remedy).join(' ') || null,
    commands: all(({ commands }) => commands),
    config: facts ? configFragment(facts, settingsOf(verdict)) : [],
    deviceTree: all(({ deviceTree }) => deviceTree).join('\n\n') || null,
  };
}
