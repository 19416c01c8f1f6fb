import { recall } from '../../base/bounded-map';
import { sentences } from '../../base/text/wording';
import { formatBytes, formatCount, formatDuration, formatRate } from '../../base/units';
import type { Holding } from '../../capture/cma-holders';
import type { SavedFloor } from '../../formats/events/memory';
import type { Quote } from '../evidence/quote';
import type { Finding } from './finding';
import { RisingFloor, type Rise } from './rising-floor';

/** Lost buffers also cut up what is free, so a leak need not be as large as the request that it fails. */
const BLAMED_SHARE = 0.25;

export interface ProcessLeak extends Rise {
  process: string;
  /** Null for a workload's steps, or for requests that name no task. */
  pid: number | null;
  /** The failed request for which the leak may be to blame. */
  failure: Quote | null;
}

/** One process, or all the tasks of one name where a trace does not tell whose threads they are. */
interface Account {
  floor: RisingFloor;
  bytes: number;
  buffers: number;
  latest: Holding;
}

/** Follows the floor of each process's CMA, as `CmaHolders` counts it. */
export class ProcessLeaks {
  private readonly accounts = new Map<string | number, Account>();
  /** What each holding has been counted with, and for whom. */
  private readonly counted = new WeakMap<
    Holding,
    { account: Account; bytes: number; buffers: number }
  >();
  /** Leaks whose floors are no longer followed, or have since been stopped by a full area. */
  private readonly past = new Map<Account, ProcessLeak>();

  follow(changed: Holding[], timeUs: number): void {
    for (const holding of changed) {
      let counted = this.counted.get(holding);
      if (!counted) {
        counted = { account: this.accountOf(holding), bytes: 0, buffers: 0 };
        this.counted.set(holding, counted);
      }
      const { account } = counted;
      if (account.latest !== holding && account.bytes === 0) this.startAgain(account, timeUs);
      account.latest = holding;
      account.bytes += holding.bytes - counted.bytes;
      account.buffers += holding.buffers - counted.buffers;
      counted.bytes = holding.bytes;
      counted.buffers = holding.buffers;
      account.floor.set(timeUs, account.bytes, account.buffers);
    }
  }

  /** A leak that has filled the area can grow no more, so it is judged as the request fails. */
  noteFailure(failure: Quote & { timeUs: number }, refusedBytes: number): void {
    const { timeUs } = failure;
    for (const account of this.accounts.values()) {
      const leak = leakOf(account, timeUs);
      if (!leak) continue;
      const isToBlame = leak.endedUs === null && account.bytes >= BLAMED_SHARE * refusedBytes;
      if (isToBlame) this.past.set(account, { ...leak, failure });
      else if (!this.past.has(account)) this.past.set(account, leak);
    }
  }

  /** Releases may have been lost, so no floor may span this moment. */
  noteGap(timeUs: number): void {
    for (const account of this.accounts.values()) this.startAgain(account, timeUs);
  }

  /** For a cut's snapshot. */
  saveFloors(): SavedFloor[] {
    const holding = [...this.accounts.values()].filter(({ bytes }) => bytes > 0);
    return holding.map(({ floor, latest }) => ({
      process: latest.name,
      pid: latest.pid,
      ...floor.save(),
    }));
  }

  /** Gives back their history to the processes that the snapshot has just shown to hold as much. */
  restoreFloors(floors: SavedFloor[]): void {
    const byTask = new Map(floors.map((floor) => [`${floor.process} ${floor.pid}`, floor]));
    for (const { floor, latest, bytes } of this.accounts.values()) {
      const saved = byTask.get(`${latest.name} ${latest.pid}`);
      if (saved?.bytes === bytes) floor.restore(saved);
    }
  }

  /** The fastest first. */
  leaks(nowUs: number): ProcessLeak[] {
    const leaks = new Map(this.past);
    for (const account of this.accounts.values()) {
      const leak = leakOf(account, nowUs);
      if (leak && leaks.get(account)?.failure == null) leaks.set(account, leak);
    }
    return [...leaks.values()].sort((a, b) => b.bytesPerSecond - a.bytesPerSecond);
  }

  private startAgain(account: Account, timeUs: number): void {
    const leak = leakOf(account, timeUs);
    if (leak && !this.past.has(account)) this.past.set(account, leak);
    account.floor = new RisingFloor();
  }

  private accountOf(holding: Holding): Account {
    const key = holding.isWholeProcess ? holding.pid! : holding.name;
    const fresh = () => ({ floor: new RisingFloor(), bytes: 0, buffers: 0, latest: holding });
    return recall(this.accounts, key, fresh);
  }
}

function leakOf({ floor, latest }: Account, nowUs: number): ProcessLeak | null {
  const rise = floor.riseUntil(nowUs);
  return rise && { ...rise, process: latest.name, pid: latest.pid, failure: null };
}

export function describeProcessLeak(leak: ProcessLeak): Finding {
  const { process, pid, from, to, bytesPerSecond, endedUs, failure } = leak;
  const who = process || 'Something';
  const task = pid === null ? who : `${who}-${pid}`;
  const level = ({ sinceUs, bytes, buffers }: Rise['from']) => ({
    timeUs: sinceUs,
    text: `From here on, ${task} held at least ${formatBytes(bytes)} in ${formatCount(buffers, 'buffer')}`,
  });
  const isExhausted = failure !== null;
  const ending = endedUs === null ? 'it was last seen' : 'it let go of it all, as on exit';
  return {
    kind: 'leak.buffers',
    subject: process || 'buffer',
    severity: isExhausted ? 'error' : 'warning',
    confidence: isExhausted ? 'likely' : 'possible',
    title: `${who} leaks CMA, at ${formatRate(bytesPerSecond)}`,
    explanation: sentences(
      `The least that it held rose from ${formatBytes(from.bytes)} to ${formatBytes(to.bytes)} ` +
        `over ${formatDuration(to.sinceUs - from.sinceUs)}, and was still rising when ` +
        `${isExhausted ? 'a request failed' : ending}.`,
      !isExhausted && 'A cache or pool that is still filling would look the same.',
    ),
    evidence: [level(from), level(to), ...(failure ? [failure] : [])],
    actions: [
      `Have ${process || 'it'} close the fd and the GEM handle of each buffer that it is done with, and unmap it. The Buffers view of a recording shows which of them is left.`,
    ],
  };
}
