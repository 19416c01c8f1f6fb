import { setTimeout as sleep } from 'node:timers/promises';
import { US_PER_MS } from '#core/base/units';
import { pidOfTask } from '#core/base/task-name';
import type { BenchEvent } from '#core/formats/events/index';
import { BufinfoTracker } from '#core/reading/bufinfo';
import { settlesWithin } from '../../../waiting';
import { NativeAgent } from '../../agent/native-agent';
import type { NamedArea } from '../../survey/name-areas';
import { SourceUnavailable, type Collector, type CollectorContext } from '../collector';
import { BOOT_BUFFERS_COMMAND, HolderReport, parseBootBuffers } from './holder-report';
import { DEPTH, HolderScanner, type Depth } from './holder-scanner';

const INTERVAL_MS = { least: 2000, most: 6000 };
/** Where scans are costly they come more seldom, so as to take this share of one CPU. */
const CPU_SHARE = 0.04;
/** The share that they never pass, not even in a storm of failures. */
const MAX_CPU_SHARE = 0.2;
/** A process that is stuck in a driver can hold up a scan, and must not hold up the recording. */
const PATIENCE_MS = 20_000;
const NO_AGENT = 'Finding who holds CMA needs the agent, which could not be run on this board';

export interface HolderSources {
  areas: NamedArea[];
  bufinfo: BufinfoTracker | undefined;
  isTraced: boolean;
}

/**
 * Finds who holds CMA: at the start, after each failure, every few seconds and at the end. The
 * scanner on the board lists references, and the report makes events of them. This class decides
 * when to scan, and how deep. Asking a DRM file for its handles makes its owner's next ioctl wait
 * for RCU, so that is done only when the answer may have changed.
 */
export class HolderCollector implements Collector {
  private readonly events: BenchEvent[] = [];
  private askers = new Set<number>();
  private examinedOrphans = new Set<number>();
  private lastHolders = '';
  private hasChanged = true;
  private hasFailed = false;
  private isFinishing = false;
  private cpuMs = 0;
  private scanning = Promise.resolve(true);
  private wake = new AbortController();

  private constructor(
    private readonly scanner: HolderScanner,
    private readonly report: HolderReport,
    private readonly isTraced: boolean,
    private readonly requestRound: () => void,
  ) {}

  static async start(context: CollectorContext, { areas, bufinfo, isTraced }: HolderSources) {
    const { agent, board, requestRound } = context;
    if (!(agent instanceof NativeAgent)) throw new SourceUnavailable(NO_AGENT);
    const scanner = new HolderScanner(agent);
    const printed: string[] = [];
    await agent.run(BOOT_BUFFERS_COMMAND, (line) => printed.push(line));
    const layout = { areas, heaps: board.heaps, hasSystemMmu: board.systemMmu === true };
    const boot = parseBootBuffers(printed.join('\n'));
    const options = { hasBufinfo: bufinfo !== undefined, isTraced, boot };
    const report = new HolderReport(layout, bufinfo ?? new BufinfoTracker(() => {}), options);
    const collector = new HolderCollector(scanner, report, isTraced, requestRound);
    await collector.scanWithPatience();
    if (scanner.hasEnded) throw new SourceUnavailable(NO_AGENT);
    void collector.keepScanning(agent.ended);
    return collector;
  }

  /** Hears of the events of the other sources. */
  notice(events: BenchEvent[]): void {
    for (const event of events) {
      if (event.type === 'cma.release' || event.type === 'gap') this.hasChanged = true;
      // An import makes a handle, and asks CMA for nothing.
      if (event.type === 'buffer.hold' && event.kind === 'attachment') this.hasChanged = true;
      if (event.type !== 'cma.alloc') continue;
      this.hasChanged = true;
      const pid = event.pid ?? pidOfTask(event.task);
      if (pid !== undefined) this.askers.add(pid);
      if (event.error === null) continue;
      this.hasFailed = true;
      this.wake.abort();
    }
  }

  take(): BenchEvent[] {
    return this.events.splice(0);
  }

  async finish(): Promise<void> {
    this.isFinishing = true;
    this.wake.abort();
    await this.scanWithPatience();
  }

  private async scanWithPatience(): Promise<void> {
    await settlesWithin(this.queueScan(true), PATIENCE_MS);
  }

  private async keepScanning(ended: AbortSignal): Promise<void> {
    const pause = (ms: number, signal: AbortSignal) =>
      sleep(ms, undefined, { signal, ref: false }).catch(() => undefined);
    while (await this.scanning) {
      await pause(this.cpuMs / MAX_CPU_SHARE, ended);
      this.wake = new AbortController();
      const intervalMs = Math.min(
        INTERVAL_MS.most,
        Math.max(INTERVAL_MS.least, this.cpuMs / CPU_SHARE),
      );
      if (!this.hasFailed) await pause(intervalMs, this.wake.signal);
      if (this.isFinishing || ended.aborted) return;
      void this.queueScan(false);
    }
  }

  /** @returns Whether the scanner is still there. */
  private queueScan(isWhole: boolean): Promise<boolean> {
    return (this.scanning = this.scanning.then(() => this.scan(isWhole)));
  }

  private async scan(isWhole: boolean): Promise<boolean> {
    const hasChanged = this.hasChanged;
    this.hasChanged = this.hasFailed = false;
    const handles = this.report.needsLimaHandles ? DEPTH.limaHandles : DEPTH.exynosHandles;
    const depth = isWhole || hasChanged || !this.isTraced ? handles : DEPTH.fdsAndMappings;
    if (!(await this.scanAt(depth, hasChanged))) return false;

    const { attachedOrphans } = this.report;
    const hasNewOrphan = attachedOrphans.some((inode) => !this.examinedOrphans.has(inode));
    this.examinedOrphans = new Set(attachedOrphans);
    if (!hasNewOrphan || depth === DEPTH.limaHandles) return true;
    return this.scanAt(DEPTH.limaHandles, false);
  }

  private async scanAt(depth: Depth, hasChanged: boolean): Promise<boolean> {
    const askers = new Set(this.askers);
    const scan = await this.scanner.scan(depth);
    if (!scan) return false;
    this.cpuMs = scan.cpuUs / US_PER_MS;
    const { holders, bufferEvents } = this.report.read(scan, this.askers);
    for (const { pid } of holders.processes) askers.delete(pid);
    for (const endedPid of askers) this.askers.delete(endedPid);

    const content = JSON.stringify({ ...holders, timeUs: 0, durationUs: 0 });
    if (hasChanged || content !== this.lastHolders) this.events.push(holders);
    this.lastHolders = content;
    for (const event of bufferEvents) this.events.push(event);
    this.requestRound();
    return true;
  }
}
