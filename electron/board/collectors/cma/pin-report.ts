import { addFrames } from '#core/analysis/boot/backtrace';
import { KIB } from '#core/base/units';
import type { EventOf } from '#core/formats/events/index';
import type { PinSuspect, StuckPage } from '#core/formats/events/memory';
import { LogParser } from '#core/reading/log-parser';
import { AGENT_TASK } from '../../agent/install';

/** The bits of /proc/kpageflags. */
const KPF = { locked: 0n, lru: 5n, writeback: 8n, anon: 12n, swapBacked: 14n, private: 35n };
const KPF_BUDDY = 10n;
const REPORT_LINE = /^(page|process|maps|pipe|vmpin) ([\da-f]{1,16}) ([\da-f]{1,16})(?: (.*))?$/;

function pageOf(pfn: number, flags: bigint): StuckPage {
  const has = (bit: bigint) => ((flags >> bit) & 1n) === 1n;
  let use: StuckPage['use'] = 'kernel';
  // A free page has no flag while it waits on a CPU's own list.
  if (has(KPF_BUDDY) || flags === 0n) use = 'free';
  else if (has(KPF.anon)) use = 'anonymous';
  else if (has(KPF.swapBacked)) use = 'shmem';
  else if (has(KPF.lru)) use = 'file';
  // A file's page is locked while it is read. Any other is locked by the next request's migration.
  const isUnderIo = has(KPF.writeback) || has(KPF.private) || (use === 'file' && has(KPF.locked));
  return { pfn, use, isUnderIo, mappedBy: [] };
}

/** The board cannot tell which record covers a page, so it sends each that might. */
function addAllocations(pages: StuckPage[], dump: string[]): void {
  let frames: string[] = [];
  const parser = new LogParser((event) => {
    if (event.type === 'log.line') addFrames(frames, event.text);
    if (event.type !== 'page.owner') return;
    frames = [];
    const first = event.pfn ?? Infinity;
    for (const page of pages) {
      if (page.pfn >= first && page.pfn < first + event.pages)
        page.allocation = { task: event.task, frames };
    }
  });
  for (const line of dump) parser.pushLine(line);
  parser.flush();
}

/** Reads what `origen-probe pins` printed. probe/README.md gives its lines. */
export function readPinReport(
  lines: string[],
): Pick<EventOf<'cma.pins'>, 'stuckPages' | 'suspects'> {
  const pages = new Map<number, StuckPage>();
  const processes: (Omit<PinSuspect, 'unreadPipeBytes'> & { pipes: Map<number, number> })[] = [];
  const dump: string[] = [];
  for (const line of lines) {
    const [, kind, first = '', second = '', name = ''] = REPORT_LINE.exec(line) ?? [];
    const value = parseInt(first, 16);
    const process = processes.at(-1);
    if (!kind) dump.push(line);
    else if (kind === 'page') pages.set(value, pageOf(value, BigInt(`0x${second}`)));
    else if (kind === 'process')
      processes.push({ pid: value, process: name, pinnedBytes: 0, pipes: new Map() });
    else if (!process) continue;
    else if (kind === 'pipe') process.pipes.set(value, parseInt(second, 16));
    else if (kind === 'vmpin') process.pinnedBytes = value * KIB;
    else pages.get(value)?.mappedBy.push(process.pid);
  }
  const stuckPages = [...pages.values()];
  for (const page of stuckPages) page.mappedBy = [...new Set(page.mappedBy)];
  addAllocations(stuckPages, dump);

  // What a recorded command prints, and our own link, wait in pipes of the agent's.
  const agents = processes.filter(({ process }) => process === AGENT_TASK);
  const suspects = processes.map(({ pipes, ...process }): PinSuspect => {
    const isWorkload = process.process === AGENT_TASK;
    let unreadPipeBytes = 0;
    for (const [inode, bytes] of pipes) {
      if (isWorkload || !agents.some((agent) => agent.pipes.has(inode))) unreadPipeBytes += bytes;
    }
    return { ...process, unreadPipeBytes, ...(isWorkload && { isWorkload }) };
  });
  return { stuckPages, suspects };
}
