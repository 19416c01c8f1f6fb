import { BOOT_STAGES, type BootStage } from '../../formats/events/boot-stages';
import { shapeOf } from '../../reading/messages/shape';
import { FACT_NAMES, type Boot, type BootFacts, type FullBoot } from './boot';
import { lostDevices, type LostDevice } from './devices';
import { changedCalls, type CallChange } from './initcall-changes';
import type { Quote } from '../evidence/quote';

const MAX_LISTED_LINES = 300;

interface Change {
  name: string;
  /** Null where a boot does not say. */
  before: string | null;
  after: string | null;
}

export interface StageChange {
  stage: BootStage;
  /** Undefined for a stage that the boot lacks, and null for one without times. */
  beforeUs?: number | null;
  afterUs?: number | null;
}

export interface LineList {
  total: number;
  lines: Quote[];
}

export interface BootComparison {
  lost: LostDevice[];
  facts: Change[];
  probes: Change[];
  stages: StageChange[];
  /** The initcalls and probes whose time changed, where both boots had `initcall_debug`. */
  initcalls: CallChange[];
  appeared: LineList;
  vanished: LineList;
  /** The baseline's lines past the point where the other boot's log ends: the first is next. */
  notReached: LineList;
}

function listOf(lines: Quote[]): LineList {
  return { total: lines.length, lines: lines.slice(0, MAX_LISTED_LINES) };
}

/** Order is ignored, since drivers probe in parallel. */
function compareLines(baseline: FullBoot, subject: FullBoot) {
  const shapesOf = ({ lines }: FullBoot) => lines.map(({ text }) => shapeOf(text));
  const [before, after] = [shapesOf(baseline), shapesOf(subject)];
  const [inBefore, inAfter] = [new Set(before), new Set(after)];
  const lastShared = after.findLast((shape) => inBefore.has(shape));
  const isCutShort = subject.verdict.outcome !== 'completed' && lastShared !== undefined;
  const reached = isCutShort ? before.indexOf(lastShared) + 1 : before.length;
  const isMissing = (index: number) => !inAfter.has(before[index]!);
  return {
    appeared: listOf(subject.lines.filter((_, index) => !inBefore.has(after[index]!))),
    vanished: listOf(baseline.lines.filter((_, index) => index < reached && isMissing(index))),
    notReached: listOf(baseline.lines.filter((_, index) => index >= reached && isMissing(index))),
  };
}

function changesOf(before: Map<string, string>, after: Map<string, string>): Change[] {
  return [...new Set([...before.keys(), ...after.keys()])]
    .map((name) => ({ name, before: before.get(name) ?? null, after: after.get(name) ?? null }))
    .filter((change) => change.before !== change.after);
}

function factsOf({ facts }: Boot): Map<string, string> {
  const entries = Object.entries(facts) as [keyof BootFacts, string][];
  return new Map(entries.map(([fact, value]) => [FACT_NAMES[fact], value]));
}

function probesOf({ probes }: Boot): Map<string, string> {
  return new Map(
    probes.map(({ device, outcome, error }) => {
      return [device, outcome === 'failed' && error ? `failed (${error})` : outcome];
    }),
  );
}

export function compareBoots(baseline: FullBoot, subject: FullBoot): BootComparison {
  const durationIn = ({ stages }: Boot, stage: BootStage) =>
    stages.find((span) => span.stage === stage)?.durationUs;
  const stages = BOOT_STAGES.map((stage) => {
    return { stage, beforeUs: durationIn(baseline, stage), afterUs: durationIn(subject, stage) };
  });
  return {
    lost: lostDevices(baseline, subject),
    facts: changesOf(factsOf(baseline), factsOf(subject)),
    probes: changesOf(probesOf(baseline), probesOf(subject)),
    stages: stages.filter(
      ({ beforeUs, afterUs }) => beforeUs !== undefined || afterUs !== undefined,
    ),
    initcalls: changedCalls([baseline.timedCalls], [subject.timedCalls]),
    ...compareLines(baseline, subject),
  };
}

/** The changed facts and probes, in the words that the window and the command line both show. */
export function changeRows({ facts, probes }: BootComparison): Record<keyof Change, string>[] {
  const row = (name: string, { before, after }: Change, absent: string) => {
    return { name, before: before ?? absent, after: after ?? absent };
  };
  return [
    ...facts.map((fact) => row(fact.name, fact, 'not printed')),
    ...probes.map((probe) => row(`Probe of ${probe.name}`, probe, 'no complaint')),
  ];
}

/** The last boot against the last good one, or failing that the one before. Null for one boot. */
export function defaultPair<Item extends { boot: Boot }>(
  items: Item[],
): { baseline: Item; subject: Item } | null {
  const isGood = ({ boot }: Item) => boot.verdict.outcome === 'completed';
  const [last, others] = [items.at(-1), items.slice(0, -1)];
  const other = others.findLast(isGood) ?? others.at(-1);
  if (!last || !other) return null;
  const isReversed = isGood(last) && !isGood(other);
  return isReversed ? { baseline: last, subject: other } : { baseline: other, subject: last };
}
