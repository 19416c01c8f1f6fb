import { US_PER_SECOND } from '../../base/units';
import { CMA_REFUSALS, isAmong, type KindSet } from '../../formats/finding-kinds';
import type { CoversBoot } from '../boot/boot-log';
import { ranked, type Finding } from './finding';

interface Consequence {
  /** The kind of an error, and the kinds of the errors and warnings that follow from it. */
  cause: KindSet;
  effects: KindSet;
  /** The effect comes after the cause, and no later than this. Without it, order is no matter. */
  withinUs?: number;
  /** A warning can be the cause too. */
  mayBeWarning?: true;
  /** What else must hold of the two. */
  holds?: (cause: Finding, effect: Finding) => boolean;
  /** Replaces the effect's own actions, which would lead the user away from the cause. */
  action: string;
}

const MINUTE_US = 60 * US_PER_SECOND;

const PANICS: KindSet = ['crash.panic', 'boot.crashed'];

/** What an access to a device without power or clock comes to. */
const DEAD_DEVICE = /external abort|SError|timed? ?out|hung|stuck/i;

function quotes({ evidence }: Finding, pattern: RegExp): boolean {
  return evidence.some(({ text }) => pattern.test(text));
}

const CONSEQUENCES: Consequence[] = [
  {
    cause: ['power.domain-failed'],
    effects: ['crash', 'boot.crashed', 'gpu', 'device', 'probe.failed', 'log.unexplained'],
    withinUs: 15 * US_PER_SECOND,
    mayBeWarning: true,
    holds: (_, effect) => quotes(effect, DEAD_DEVICE),
    action: 'Fix the power domain first: this probably follows from it.',
  },
  {
    cause: ['probe'],
    effects: ['boot.no-root', 'boot.crashed'],
    holds: ({ loss }, effect) =>
      (loss === 'root disk' || loss === 'storage') &&
      effect.confidence !== 'certain' &&
      quotes(effect, /Waiting for root|Cannot open root|Gave up waiting for root/),
    action: "Bring up the disk's controller first: the root is missing because of it.",
  },
  {
    cause: ['memory.free-is-cma'],
    effects: ['memory.out-of-memory', 'memory.page-allocation', ...PANICS],
    withinUs: 5 * US_PER_SECOND,
    mayBeWarning: true,
    holds: (_, effect) =>
      !isAmong(effect, PANICS) || quotes(effect, /out of memory|deadlocked on memory/i),
    action: 'Leave the kernel more memory outside CMA first.',
  },
  {
    cause: ['gpu.timeout', 'gpu.hang', 'gpu.reset-failed'],
    effects: ['crash.warning'],
    withinUs: 5 * US_PER_SECOND,
    mayBeWarning: true,
    holds: (_, effect) => quotes(effect, /drm_sched|dma.fence/),
    action: "Fix the GPU's hang first: the scheduler warns as it recovers from that.",
  },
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
  if (finding.kind === 'memory.free-is-cma') return false;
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
    const severities = consequence.mayBeWarning ? ['error', 'warning'] : ['error'];
    const causes = account.filter(
      (one) => severities.includes(one.severity) && isAmong(one, consequence.cause),
    );
    return causes.map((cause) => ({ ...consequence, cause }));
  });
  for (const { cause, effects, withinUs, holds, action } of pairs) {
    const follows = (one: Finding) =>
      one.severity !== 'info' &&
      isAmong(one, effects) &&
      (holds?.(cause, one) ?? true) &&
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
