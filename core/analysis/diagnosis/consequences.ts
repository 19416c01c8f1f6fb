import { US_PER_SECOND } from '../../base/units';
import { isAmong, type KindSet } from '../../formats/finding-kinds';
import type { CoversBoot } from '../boot/boot-log';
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
  ...(['cma.no-memory', 'cma.no-room', 'cma.pinned', 'cma.unexplained'] as const),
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
    cause: ['cma.no-memory'],
    effects: ['memory.page-allocation'],
    action:
      'Start from the CMA request that found no memory to migrate to: the shortage is the same.',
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

/** Whether any of the effect's lines comes soon enough after the cause's first of that boot. */
function comesAfter(
  effect: Finding,
  cause: Finding,
  withinUs: number | undefined,
  coversBoot: CoversBoot,
): boolean {
  if (withinUs === undefined || !cause.evidence.length) {
    return coversBoot(cause.evidence, effect.evidence[0] ?? {});
  }
  return effect.evidence.some((quote) => {
    const { line, timeUs } = quote;
    const start = cause.evidence.find((one) => coversBoot([one], quote));
    if (!start) return false;
    const sinceUs = (timeUs ?? 0) - (start.timeUs ?? 0);
    const isPlaced = line !== undefined || timeUs !== undefined;
    return isPlaced && (line ?? 0) >= (start.line ?? 0) && sinceUs >= 0 && sinceUs <= withinUs;
  });
}

/** A crash that quotes a failed allocation or reservation has told it, with advice of its own. */
function isToldByCrash(finding: Finding, findings: Finding[], coversBoot: CoversBoot): boolean {
  const line = finding.evidence[0]?.line;
  if (line === undefined || !isAmong(finding, ['cma', 'memory'])) return false;
  return findings.some((other) => {
    const quotesIt = isAmong(other, PANICS) && other.evidence.some((one) => one.line === line);
    return quotesIt && finding.evidence.every((one) => coversBoot(other.evidence, one));
  });
}

/**
 * Makes one account of findings that were reached apart: the gravest first, a cause before its
 * effects, and no effect with advice that works against its cause's.
 */
export function inOneAccount(findings: Finding[], coversBoot: CoversBoot): Finding[] {
  const untold = findings.filter((finding) => !isToldByCrash(finding, findings, coversBoot));
  const account = ranked(untold.map((finding) => ({ ...finding })));
  const pairs = CONSEQUENCES.flatMap((consequence) => {
    const causes = account.filter(
      (one) => one.severity === 'error' && isAmong(one, consequence.cause),
    );
    return causes.map((cause) => ({ ...consequence, cause }));
  });
  for (const { cause, effects, withinUs, action } of pairs) {
    const follows = (one: Finding) =>
      one.severity !== 'info' &&
      isAmong(one, effects) &&
      comesAfter(one, cause, withinUs, coversBoot);
    const firstEffect = account.findIndex(follows);
    for (const one of account) {
      if (follows(one)) one.actions = [action];
    }
    const place = account.indexOf(cause);
    if (firstEffect < 0 || place < firstEffect) continue;
    account.splice(place, 1);
    account.splice(firstEffect, 0, cause);
  }
  return account;
}
