import { groupBy } from '../../base/group-by';
import { times } from '../../base/text/wording';
import type { CaptureModel } from '../../capture/model';
import { FINDING_KINDS, isAmong } from '../../formats/finding-kinds';
import type { Tolerances } from '../../formats/tolerances';
import type { Conclusions } from '../diagnosis/diagnosis';
import type { Finding } from '../diagnosis/finding';
import { countErrorLines } from '../diagnosis/verdict';
import { checkFailures, judge, limitNote, mapSides, type Check, type Sides } from './check';

interface JudgedRun {
  model: CaptureModel;
  conclusions: Conclusions;
}

/** The check that judges the findings of each tolerance. */
const CHECK_NAMES = {
  cmaFailures: 'causes of CMA failures',
  faults: 'causes of faults',
  gpuTimeouts: 'GPU hangs',
  panics: 'causes of panics',
  otherErrors: 'other errors',
  newWarnings: 'new warnings',
} as const;

type Tolerance = keyof typeof CHECK_NAMES;

/** One subject of a finding. Entries of the two sides match if their keys are equal. */
interface Entry {
  key: string;
  description: string;
  isUndecided: boolean;
}

function toleranceOf(finding: Finding): Tolerance | undefined {
  const { tolerance = 'otherErrors', isLoss } = FINDING_KINDS[finding.kind];
  if (finding.severity === 'error') return tolerance;
  if (finding.severity === 'info' || isAmong(finding, ['log', 'data'])) return undefined;
  return isLoss ? tolerance : 'newWarnings';
}

function entriesOf({ model, conclusions }: JudgedRun, tolerance: Tolerance): Entry[] {
  // Two sides may call their default CMA area by different names.
  const defaultArea = model.cma.select()?.name;
  const judged = conclusions.findings.filter((finding) => toleranceOf(finding) === tolerance);
  return judged.flatMap((finding) => {
    const { kind, severity, title, subject, subjects = [subject] } = finding;
    return subjects.map((name) => {
      const isDefaultArea = isAmong(finding, ['cma']) && name === defaultArea;
      const named = title.includes(name) ? title : `${title} (${name})`;
      return {
        key: `${severity} ${kind} ${isDefaultArea ? 'cma' : name}`,
        description: subjects.length > 1 ? `${kind} (${name})` : named,
        isUndecided: FINDING_KINDS[kind].isUndecided ?? false,
      };
    });
  });
}

/** Each entry of the other side excuses one entry, so one more of the same crash is left over. */
function unmatched(own: Entry[], others: Entry[]): Entry[] {
  const excuses = others.map(({ key }) => key);
  return own.filter(({ key }) => {
    const index = excuses.indexOf(key);
    if (index >= 0) excuses.splice(index, 1);
    return index < 0;
  });
}

/** What any of a side's runs has, each as often as the run that has it most. */
function entriesOfSide(runs: JudgedRun[], tolerance: Tolerance): Entry[] {
  const entries: Entry[] = [];
  for (const run of runs) entries.push(...unmatched(entriesOf(run, tolerance), entries));
  return entries;
}

function describe(side: string, entries: Entry[]): string[] {
  return groupBy(entries, ({ key }) => key).map((same) => {
    return `on the ${side} only: ${same[0].description}${times(same.length)}`;
  });
}

/** What `analyze` finds on one side, and not with the same kind and subject on the other. */
export function checkFindings(runs: Sides<JudgedRun[]>, tolerances: Tolerances): Check[] {
  const checks = (Object.keys(CHECK_NAMES) as Tolerance[]).flatMap((tolerance): Check[] => {
    const { left, right } = mapSides(runs, (own) => entriesOfSide(own, tolerance));
    const onRight = unmatched(right, left);
    const onLeft = tolerance === 'newWarnings' ? [] : unmatched(left, right);
    const count = onRight.length + onLeft.length;
    const isWorthARow = count > 0 || (tolerance === 'otherErrors' && left.length > 0);
    if (!isWorthARow) return [];
    // An old kernel cannot say why a step failed, and the simulator can. The steps judge those runs.
    const areBothRuns = [...runs.left, ...runs.right].every(({ model }) => model.steps.length > 0);
    const mayBeOneCause =
      onLeft.length > 0 &&
      onRight.length > 0 &&
      [...onLeft, ...onRight].some((one) => one.isUndecided);
    const limit = areBothRuns && mayBeOneCause ? null : tolerances[tolerance];
    const differences = [...describe('right', onRight), ...describe('left', onLeft)].join('; ');
    return [
      {
        group: 'faults',
        name: CHECK_NAMES[tolerance],
        unit: 'count',
        left: left.length,
        right: right.length,
        status: judge(count, limit),
        detail: count ? differences + limitNote(tolerance, limit) : 'the same on both sides',
      },
    ];
  });
  return [...checks, ...remarkOnErrorLines(runs)];
}

/** Nothing says whether these matter, so they are shown and not judged. */
function remarkOnErrorLines(runs: Sides<JudgedRun[]>): Check[] {
  const counts = mapSides(runs, (own) => {
    return own.map(({ conclusions }) => countErrorLines(conclusions.errorLines, 'unexplained'));
  });
  const check = checkFailures(
    { group: 'faults', name: 'unexplained error lines', ...counts },
    null,
  );
  return check.left === check.right ? [] : [check];
}
