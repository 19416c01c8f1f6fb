import { sum } from '../../../base/sum';
import { capitalise, listNames, percent, sentences } from '../../../base/text/wording';
import { formatCount, formatDuration, formatPages } from '../../../base/units';
import { addTo } from '../../../capture/cpu-time';
import type { EventOf } from '../../../formats/events';
import { quoteAt } from '../../evidence/quote';
import { about, processOf, type Finding } from '../finding';
import type { Blame } from './pinners';
import { SLOW_REQUEST_US, type Part, type RequestTime } from './request-time';

const LEAST_SHOWN_SHARE = 0.01;

type Request = EventOf<'cma.alloc'>;

/** An area's slow requests. Only the first of them are examined. */
export interface SlowRequests {
  area: string | null;
  timed: number;
  slow: number;
  slowest: Request;
  examined: { request: Request; time: RequestTime }[];
  /** Whose the pages were that made ranges busy. */
  blame?: Blame | undefined;
}

const AVOID = 'Allocate buffers once, early, and reuse them.';

/** Each part in words, and what to do when it is the largest. `who` is its culprit, if known. */
const PARTS: Record<Part, { words: (who: string) => string; action: (who: string) => string }> = {
  lock: {
    words: (who) => `waiting for the area's lock${who && `, chiefly behind ${who}`}`,
    action: (who) => `CMA clears one range at a time. Have ${who} allocate less often, or earlier.`,
  },
  retries: {
    words: (who) => `retrying busy ranges${who && `, where ${who} pins pages`}`,
    action: () =>
      'Each busy range is migrated in vain. `origen-bench record` tells who pins its pages.',
  },
  migration: {
    words: () => 'migrating or dropping movable pages',
    action: () => 'Page cache and programs fill the area while it is idle, and must then be moved.',
  },
  preempted: {
    words: (who) => `waiting for a CPU${who && `, which ${who} had`}`,
    action: (who) =>
      `Lower the priority or the load of ${who || 'other tasks'}. A request needs a moment on ` +
      'every CPU, so moving either to another CPU does not help.',
  },
  running: {
    words: () => 'on the CPU outside migration',
    action: () =>
      'That is where ranges are isolated, and clean page cache is dropped. To see which, profile ' +
      'alloc_contig_range with perf.',
  },
  blocked: {
    words: () => 'asleep in the kernel',
    action: () =>
      'A request waits for RCU, and for every CPU to drain its page lists. To see which, trace ' +
      'alloc_contig_range with the function_graph tracer.',
  },
  unknown: {
    words: () => 'in ways that the input does not show',
    action: () =>
      'To tell migration from dropped page cache and lost CPU, use `origen-bench record` over ' +
      'ssh, or trace migrate:*, sched_switch and sched_waking beside cma:*.',
  },
};

/** The sums by key, the largest first. */
function ranking<Key>(entries: (readonly [Key, number])[]): [Key, number][] {
  const sums = new Map<Key, number>();
  for (const [key, us] of entries) addTo(sums, key, us);
  return [...sums].sort(([, a], [, b]) => b - a);
}

function culpritsOf(part: Part, { examined, blame }: SlowRequests): string[] {
  if (part === 'retries') return blame && !blame.isWorkload ? blame.processes : [];
  if (part !== 'lock' && part !== 'preempted') return [];
  const tasks = examined.flatMap(({ time }) => [
    ...(part === 'lock' ? time.holdersUs : time.rivalsUs),
  ]);
  const [first] = ranking(tasks.map(([task, us]) => [processOf(task), us] as const));
  return first ? [first[0]] : [];
}

function describeWork(requests: Request[]): string {
  const isCounted = requests.every(({ migratedPages }) => migratedPages !== undefined);
  const migrated = sum(requests, ({ migratedPages = 0 }) => migratedPages);
  const retries = sum(requests, ({ busyRetries = 0 }) => busyRetries);
  const asked = formatPages(sum(requests, ({ pages }) => pages));
  return sentences(
    isCounted && `For ${asked}, ${migrated ? formatPages(migrated) : 'nothing'} was migrated.`,
    retries > 0 && `${formatCount(retries, 'range was', 'ranges were')} busy.`,
  );
}

/** Always a note: how slow is too slow is the user's to say, and an emulator's times mean little. */
export function describeSlowRequests(requests: SlowRequests): Finding {
  const { area, timed, slow, slowest, examined, blame } = requests;
  const parts = ranking(examined.flatMap(({ time }) => [...time.partsUs]));
  const totalUs = sum(parts, ([, us]) => us);
  const wordsOf = (part: Part) => PARTS[part].words(listNames(culpritsOf(part, requests)));
  const shares = parts
    .filter(([, us]) => us >= LEAST_SHOWN_SHARE * totalUs)
    .map(([part, us]) => `${percent(us / totalUs)} ${wordsOf(part)}`);
  const [cause, causeUs] = parts[0] ?? ['unknown', 0];
  const culprits = culpritsOf(cause, requests);
  const pins = cause === 'retries' ? blame : undefined;
  const longest = formatDuration(slowest.latencyUs ?? 0);
  const lead = slow > 1 ? `${formatCount(slow, 'CMA request')} took up to` : 'a CMA request took';
  const extent = causeUs > totalUs / 2 ? 'mostly' : 'above all';
  const asker = slowest.owner ?? slowest.task ?? 'A driver';
  return {
    kind: 'cma.slow',
    ...about(culprits, area ?? 'cma'),
    ...(cause !== 'unknown' && { cause }),
    severity: 'info',
    confidence: cause === 'unknown' ? 'possible' : 'likely',
    title: capitalise(
      `${lead} ${longest}${cause === 'unknown' ? '' : `, ${extent} ${wordsOf(cause)}`}`,
    ),
    explanation: sentences(
      timed > 1 &&
        `${slow} of ${formatCount(timed, 'served request')} took ${formatDuration(SLOW_REQUEST_US)} or more.`,
      examined.length < slow &&
        `The first ${formatCount(examined.length, 'was', 'were')} examined.`,
      `Those ${formatDuration(totalUs)} were spent: ${shares.join('; ')}.`,
      describeWork(examined.map(({ request }) => request)),
      pins?.explanation,
    ),
    evidence: [
      quoteAt(slowest, `${asker} waited ${longest} for ${formatPages(slowest.pages)}`),
      ...(pins?.evidence ?? []),
    ],
    actions: [...(pins?.actions ?? [PARTS[cause].action(listNames(culprits))]), AVOID],
  };
}
