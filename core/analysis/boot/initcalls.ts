import { groupBy } from '../../base/group-by';
import { sum } from '../../base/sum';
import { US_PER_MS, US_PER_SECOND } from '../../base/units';
import type { EventOf } from '../../formats/events';

/** Several times what a distribution's kernel prints. */
const MAX_LINES = 30_000;
const LISTED_CALLS = 15;
/** Early in a boot, calls are timed in jiffies, which are this long at most. */
const JIFFY_US = 10 * US_PER_MS;

/** "lima_init+0x0/0x10 [lima]". An asynchronous call has a number first, and Linux 2.6 adds "()". */
const FUNCTION = /(?:\d+_)?([^\s+]+)\S*(?: \[[^\]]+\])?/.source;
const CALLING = new RegExp(`^calling +${FUNCTION}(?: @ \\d+)?$`);
const RETURNED = new RegExp(
  `^(?:initcall ${FUNCTION}|probe of (.+)) returned (-?\\d+) after (\\d+) ([um])secs$`,
);
const EPROBE_DEFER = 517;

/** An initcall or a driver's probe, as `initcall_debug` timed it. */
export interface TimedCall {
  kind: 'initcall' | 'probe';
  /** The function, or the device. */
  name: string;
  durationUs: number;
  /** Without the probes that ran inside it. */
  ownUs: number;
  /** A probe that was deferred runs again, and its times are added up. */
  attempts: number;
  wasDeferred?: boolean;
  line?: number;
  /** The probes that ran inside it. */
  nested: TimedCall[];
}

export interface InitcallRanking {
  initcalls: { count: number; durationUs: number };
  /** Those that ran outside any initcall or other probe: in parallel, or later. */
  otherProbes: { count: number; durationUs: number };
  /** The slowest first, each with the slowest that it holds. */
  slowest: TimedCall[];
}

/** A line's place among the timed calls, and its time if that is finer than a second. */
interface Mark {
  order: number;
  timeUs: number | null;
}

interface Finished extends Mark {
  call: TimedCall;
}

/** The quick test that every line of a log goes through. */
export function mayTimeCall(text: string): boolean {
  return text.endsWith('secs') || text.startsWith('calling ');
}

/** Only a boot runs these, while a module's initcall may come at any time. */
export function endsBuiltInInitcall(text: string): boolean {
  return RETURNED.exec(text)?.[1] !== undefined && !text.includes('[');
}

/**
 * Collects the calls of one boot. The kernel prints a line when a probe ends, and none when it
 * begins, so a call that ends takes in the probes that its own time covers.
 */
export class TimedCalls {
  /** The calls that nothing is known to hold, in the order in which they ended. */
  private readonly outermost: Finished[] = [];
  private readonly running = new Map<string, Mark>();
  /** Lines are read only when asked for, since most boots of a long log are dropped. */
  private readonly unread: EventOf<'log.line'>[] = [];
  private count = 0;

  addLine(line: EventOf<'log.line'>): void {
    if (this.count + this.unread.length < MAX_LINES) this.unread.push(line);
  }

  list(): TimedCall[] {
    for (const line of this.unread.splice(0)) this.read(line);
    return merged(this.outermost.map(({ call }) => call));
  }

  private read({ text, timeUs, untimed, line }: EventOf<'log.line'>): void {
    const isFine = !untimed && timeUs % US_PER_SECOND !== 0;
    const mark = { order: this.count++, timeUs: isFine ? timeUs : null };
    const begun = CALLING.exec(text)?.[1];
    if (begun) return void this.running.set(begun, mark);
    const [, initcall, device, result, time, unit] = RETURNED.exec(text) ?? [];
    const name = initcall ?? device;
    if (!name) return;

    const durationUs = Number(time) * (unit === 'm' ? US_PER_MS : 1);
    const kind = initcall ? 'initcall' : 'probe';
    const call: TimedCall = { kind, name, durationUs, ownUs: durationUs, attempts: 1, nested: [] };
    if (line !== undefined) call.line = line;
    if (device && Math.abs(Number(result)) === EPROBE_DEFER) call.wasDeferred = true;
    const finished = { ...mark, call };
    this.nestIn(finished, initcall ? this.running.get(name) : undefined);
    if (initcall) this.running.delete(name);
    this.outermost.push(finished);
  }

  /** @param begin An initcall's "calling" line. Without one, only the times tell what it holds. */
  private nestIn({ call, timeUs }: Finished, begin: Mark | undefined): void {
    const { outermost } = this;
    const startUs = timeUs && Math.min(begin?.timeUs ?? Infinity, timeUs - call.durationUs);
    for (let index = outermost.length - 1; index >= 0; index--) {
      const { call: inner, order, timeUs: endUs } = outermost[index]!;
      const areTimed = startUs !== null && endUs !== null;
      const endedEarlier = areTimed ? endUs <= startUs : call.kind === 'probe';
      if (begin ? order < begin.order : endedEarlier) return;
      // A probe that outlasts an initcall runs in parallel, and what ends meanwhile is not its own.
      if (inner.kind === 'initcall' && !begin) return;
      const beganEarlier = areTimed && endUs - inner.durationUs < startUs - JIFFY_US;
      if (beganEarlier || !mayHold(call, inner)) continue;
      // Where a log has no times, a probe's own probes are taken for its siblings and count again.
      call.ownUs = Math.max(0, call.ownUs - inner.durationUs);
      call.nested.unshift(inner);
      outermost.splice(index, 1);
    }
  }
}

/** Two devices of one sort, such as "12510000.mmc" and "12530000.mmc", probe side by side. */
function mayHold(outer: TimedCall, inner: TimedCall): boolean {
  if (inner.kind === 'initcall' || inner.durationUs > outer.durationUs) return false;
  const sortOf = ({ name }: TimedCall) => name.replace(/^[\da-f]+\.|[.:]?\d+(?::[\da-f]+)?$/g, '');
  return sortOf(outer) !== sortOf(inner) || inner.name.startsWith(outer.name);
}

/** The attempts of one probe as one call, and the slowest first. */
function merged(calls: TimedCall[]): TimedCall[] {
  const distinct = groupBy(calls, titleOfCall).map((same) => ({
    ...same.at(-1)!,
    durationUs: sum(same, ({ durationUs }) => durationUs),
    ownUs: sum(same, ({ ownUs }) => ownUs),
    attempts: same.length,
    nested: merged(same.flatMap(({ nested }) => nested)),
  }));
  return distinct.sort((a, b) => b.durationUs - a.durationUs);
}

/** In the kernel's words. */
export function titleOfCall({ kind, name }: Pick<TimedCall, 'kind' | 'name'>): string {
  return kind === 'probe' ? `probe of ${name}` : `initcall ${name}`;
}

/** Each call, followed by those that it holds. */
export function withNested(calls: TimedCall[], depth = 0): (TimedCall & { depth: number })[] {
  return calls.flatMap((call) => [{ ...call, depth }, ...withNested(call.nested, depth + 1)]);
}

/** Undefined for a boot without `initcall_debug`. */
export function rankCalls(calls: TimedCall[]): InitcallRanking | undefined {
  if (!calls.length) return undefined;
  const timesUs = withNested(calls).map(({ durationUs }) => durationUs);
  const leastUs = Math.max(1, timesUs.sort((a, b) => b - a)[LISTED_CALLS - 1] ?? 0);
  const slowestOf = (some: TimedCall[]): TimedCall[] =>
    some
      .filter(({ durationUs }) => durationUs >= leastUs)
      .slice(0, LISTED_CALLS)
      .map((call) => ({ ...call, nested: slowestOf(call.nested) }));
  const totalOf = (kind: TimedCall['kind']) => {
    const own = calls.filter((call) => call.kind === kind);
    return { count: own.length, durationUs: sum(own, ({ durationUs }) => durationUs) };
  };
  return {
    initcalls: totalOf('initcall'),
    otherProbes: totalOf('probe'),
    slowest: slowestOf(calls),
  };
}
