import { US_PER_SECOND } from '../../base/units';
import { isAmong, type KindSet } from '../../formats/finding-kinds';
import { ranked, type Finding } from './finding';

interface Consequence {
  /** The kind of an error, and the kinds of the errors and warnings that follow from it. */
  cause: KindSet;
  effects: KindSet;
  /** The effect comes after the cause, and no later than this. Without it, order is no matter. */
  withinUs?: number;
  /** Replaces the effect's own actions, which would lead the user away from the cause. */
  action: string;
}

const MINUTE_US = 60 * US_PER_SECOND;

const CMA_REFUSALS: KindSet = [
  ...(['cma.too-small', 'cma.fragmented', 'cma.misaligned'] as const),
  ...(['cma.no-room', 'cma.pinned', 'cma.unexplained'] as const),
];
const PANICS: KindSet = ['crash.panic', 'boot.crashed'];

const CONSEQUENCES: Consequence[] = [
  {
    cause: ['leak'],
    effects: CMA_REFUSALS,
    action: 'Fix the leak first: a larger area would only fail later.',
  },
  {
    cause: ['cma.not-reserved'],
    effects: [...CMA_REFUSALS, 'memory.dma-failed', 'memory.atomic-pool'],
    withinUs: Infinity,
    action: 'Fix the reservation of the CMA area first.',
  },
  {
    cause: ['storage.io-error'],
    effects: ['storage.file-system', 'crash.hung-task', 'program'],
    withinUs: 5 * MINUTE_US,
    action: 'Fix the I/O errors first: this probably follows from them.',
  },
  {
    cause: ['corruption'],
    effects: ['crash', 'boot.crashed'],
    withinUs: MINUTE_US,
    action: 'Fix the corruption first: this probably follows from it.',
  },
  {
    cause: ['crash.hung-task', 'crash.stall'],
    effects: PANICS,
    withinUs: US_PER_SECOND * 5,
    action: 'Start from the task or CPU that was stuck: the panic follows from that.',
  },
];

/** Whether any of the effect's lines comes soon enough after the cause's first. */
function comesAfter(effect: Finding, cause: Finding, withinUs: number | undefined): boolean {
  const [start] = cause.evidence;
  if (withinUs === undefined || !start) return true;
  return effect.evidence.some(({ line, timeUs }) => {
    const sinceUs = (timeUs ?? 0) - (start.timeUs ?? 0);
    const isPlaced = line !== undefined || timeUs !== undefined;
    return isPlaced && (line ?? 0) >= (start.line ?? 0) && sinceUs >= 0 && sinceUs <= withinUs;
  });
}

/** A crash that quotes a failed allocation or reservation has told it, with advice of its own. */
function isToldByCrash(finding: Finding, findings: Finding[]): boolean {
  const line = finding.evidence[0]?.line;
  if (line === undefined || !isAmong(finding, ['cma', 'memory'])) return false;
  return findings.some((other) => {
    return isAmong(other, PANICS) && other.evidence.some((one) => one.line === line);
  });
}

/**
 * Makes one account of findings that were reached apart: the gravest first, a cause before its
 * effects, and no effect with advice that works against its cause's.
 */
export function inOneAccount(findings: Finding[]): Finding[] {
  const account = ranked(findings.filter((finding) => !isToldByCrash(finding, findings)));
  for (const { cause: causes, effects, withinUs, action } of CONSEQUENCES) {
    const cause = account.find((one) => one.severity === 'error' && isAmong(one, causes));
    if (!cause) continue;
    const follows = (one: Finding) =>
      one.severity !== 'info' && isAmong(one, effects) && comesAfter(one, cause, withinUs);
    const firstEffect = account.findIndex(follows);
    for (const [index, one] of account.entries()) {
      if (follows(one)) account[index] = { ...one, actions: [action] };
    }
    const place = account.indexOf(cause);
    if (firstEffect < 0 || place < firstEffect) continue;
    account.splice(place, 1);
    account.splice(firstEffect, 0, cause);
  }
  return account;
}
