import type { BootStage } from '../../formats/events/boot-stages';
import type { Tolerances } from '../../formats/tolerances';
import type { FullBoot } from '../boot/boot';
import { compareBoots, type BootComparison } from '../boot/compare-boots';
import { lostDevices, type LostDevice } from '../boot/devices';
import { changedCalls, type CallChange } from '../boot/initcall-changes';
import {
  checkMeasure,
  judge,
  limitNote,
  mapSides,
  NO_FIGURES,
  type Check,
  type Sides,
} from './check';

const isCompleted = ({ verdict }: FullBoot) => verdict.outcome === 'completed';
const hasStage = ({ stages }: FullBoot, name: BootStage) =>
  stages.some(({ stage }) => stage === name);

/** A log that ends in the boot loader, after a reboot, has still shown the boot before it whole. */
function lastBoot(boots: FullBoot[]): FullBoot | undefined {
  return boots.findLast((boot) => hasStage(boot, 'kernel')) ?? boots.at(-1);
}

function comparedBoot(boots: FullBoot[]): FullBoot | undefined {
  return boots.findLast(isCompleted) ?? lastBoot(boots);
}

/** From the kernel's first line to the start of init. Each side has the boots of each of its runs. */
export function checkBootTime(runs: Sides<FullBoot[][]>): Check {
  const timeToInitUs = (boots: FullBoot[]) => {
    const startOf = (name: BootStage) =>
      comparedBoot(boots)?.stages.find(({ stage }) => stage === name)?.startUs ?? NaN;
    return startOf('init') - startOf('kernel') || null;
  };
  const times = mapSides(runs, (own) => own.map(timeToInitUs));
  return checkMeasure({ group: 'boot', name: 'time to init', unit: 'us', ...times, limit: null });
}

export function compareInitcalls(runs: Sides<FullBoot[][]>): CallChange[] {
  const calls = mapSides(runs, (own) => own.map((boots) => comparedBoot(boots)?.timedCalls ?? []));
  return changedCalls(calls.left, calls.right);
}

/** The boots of two logs, side by side. The window's Compare boots shows the same `differences`. */
export function checkBoots(
  left: FullBoot[],
  right: FullBoot[],
  tolerances: Tolerances,
): { checks: Check[]; differences?: BootComparison } {
  const checks = checkEnds(lastBoot(left), lastBoot(right), tolerances);
  const [baseline, subject] = [comparedBoot(left), comparedBoot(right)];
  if (!baseline || !subject) return { checks };
  const differences = compareBoots(baseline, subject);
  const lost = [...differences.lost, ...lostInEarlierBoots(left, right)];
  const names = [...new Set(lost.map(({ device }) => device))];
  // A boot that did not finish fails for that reason, and what it never reached follows from it.
  const limit = isCompleted(baseline) && !isCompleted(subject) ? null : tolerances.lostDevices;
  checks.push({
    ...NO_FIGURES,
    group: 'boot',
    name: 'devices lost',
    status: judge(names.length, limit),
    detail: names.length ? names.join('; ') + limitNote('lostDevices', limit) : 'none',
  });
  const gained = lostDevices(subject, baseline).map(({ device }) => device);
  if (gained.length) {
    const [name, detail] = ['devices gained', gained.join('; ')];
    checks.push({ ...NO_FIGURES, group: 'boot', name, status: 'reported', detail });
  }
  return { checks, differences };
}

/** What comes up on the reference only now and then is not held against an earlier boot. */
function lostInEarlierBoots(left: FullBoot[], right: FullBoot[]): LostDevice[] {
  const references = left.filter(isCompleted);
  const earlier = right.filter(isCompleted).slice(0, -1);
  return earlier.flatMap((boot) => {
    const [first = [], ...others] = references.map((reference) => lostDevices(reference, boot));
    return first.filter(({ device }) => {
      return others.every((lost) => lost.some((one) => one.device === device));
    });
  });
}

/** A boot that stopped has a finding. This check is for a log that merely ends too soon. */
function checkEnds(
  left: FullBoot | undefined,
  right: FullBoot | undefined,
  { allowUnfinished }: Tolerances,
): Check[] {
  // A log with the boot loader's lines is a console's, which would show the prompt. dmesg is not.
  const lacksLogin =
    left &&
    right &&
    hasStage(left, 'login') &&
    !hasStage(right, 'login') &&
    hasStage(right, 'handover');
  const isCut = [left, right].some((boot) => boot?.verdict.outcome === 'unfinished');
  const isMissing = left && isCompleted(left) && !right;
  if (!isCut && !isMissing && !(lacksLogin && isCompleted(right))) return [];
  const [before, after] = [left, right].map((boot) => boot?.verdict.summary ?? 'No boot is shown');
  // Two excerpts that end at the same stage can still be compared as far as they go.
  const isAlike = left?.stages.at(-1)?.stage === right?.stages.at(-1)?.stage;
  const status = allowUnfinished || isAlike ? 'reported' : 'failed';
  const detail = `left: ${before}; right: ${after}`;
  return [{ ...NO_FIGURES, group: 'run', name: 'both boots finished', status, detail }];
}
