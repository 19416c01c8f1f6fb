import { partitionPoint } from '../../base/partition-point';
import type { BenchEvent, EventOf } from '../../formats/events';
import type { BootStage } from '../../formats/events/boot-stages';
import type { FullBoot } from './boot';
import { BootRecord } from './boot-record';
import { isMereWarning, isStall } from '../../capture/oops-kinds';
import { Crashes, isFatalFault, type Crash } from './crashes';
import { RecentLines } from '../evidence/recent-lines';
import { quoteLine, type Quote } from '../evidence/quote';
import { endsBuiltInInitcall, mayTimeCall, rankCalls } from './initcalls';
import { timeBoot } from './timing';
import { fatalCrashOf, judgeBoot, textOfBoot } from './verdict';

/** Of a board that reboots all night, the newest boots are kept, and the last good one. */
const MAX_BOOTS = 50;
const MAX_CRASHES_PER_BOOT = 50;

export type CoversBoot = (evidence: Quote[], place: Pick<Quote, 'line'>) => boolean;

/** Follows each boot of a log, and keeps a record of those that show a stage. */
export class BootLog {
  readonly recent = new RecentLines();
  readonly crashes = new Crashes(this.recent);
  private readonly records: BootRecord[] = [];
  private current: BootRecord | undefined;
  /** The present boot's number, and the line at which each restart showed. */
  number = 1;
  private readonly restartLines: number[] = [];

  beginBoot({ boot = this.number, line }: EventOf<'boot.begin'>): void {
    // A kernel whose clock has restarted is the least that follows. `enter` may learn better.
    if (this.current) this.current.nextBootStage = 'kernel';
    this.current = undefined;
    this.number = Math.max(boot, (this.records.at(-1)?.number ?? 0) + 1);
    if (line !== undefined) this.restartLines.push(line);
    this.crashes.close();
    this.recent.beginBoot();
  }

  addLine(line: EventOf<'log.line'>): void {
    this.recent.add(line);
    this.crashes.addLine(line);
    this.current?.addLine(line);
    if (mayTimeCall(line.text)) this.addTimedCall(line);
  }

  add(event: BenchEvent): void {
    const { current } = this;
    switch (event.type) {
      case 'boot.stage':
        return this.enter(event.stage, this.recent.quote(event, event.detail));
      case 'kernel.info':
        return this.addInfo(event);
      case 'cma.area':
        return current?.addArea(event);
      case 'driver.probe':
        return current?.probes.add(event, this.recent);
      case 'mmu.fault':
        return isFatalFault(event) ? this.addCrash(event) : undefined;
      case 'kernel.oops':
        if (current && isStall(event)) current.stall ??= this.recent.place(event, event.message);
        return isMereWarning(event) ? undefined : this.addCrash(event);
      case 'kernel.panic':
        return this.addCrash(event);
    }
  }

  /**
   * Whether a finding with this evidence may tell of the boot in which a line stands. Repeats are
   * quoted by their first and their last, so the boots between those count too.
   */
  readonly coversBoot: CoversBoot = (evidence, { line }) => {
    const starts = this.restartLines;
    const bootOf = (at: number) => partitionPoint(starts.length, (index) => starts[index]! <= at);
    const boots = evidence.flatMap((quote) => (quote.line === undefined ? [] : bootOf(quote.line)));
    if (line === undefined || !boots.length) return true;
    return Math.min(...boots) <= bootOf(line) && bootOf(line) <= Math.max(...boots);
  };

  /** Whether the kernel is known not to have started init yet. */
  isBeforeInit(timeUs: number): boolean {
    const record = this.current;
    return record !== undefined && !record.reached('init') && record.lastsAt(timeUs);
  }

  /** The boot that is under way at this time, if one is. */
  bootAt(timeUs: number): BootRecord | undefined {
    return this.current?.lastsAt(timeUs) ? this.current : undefined;
  }

  /** @param isPrinting The board is still sending, so its last boot may yet go on. */
  boots(isPrinting = false): FullBoot[] {
    return this.records.map((record) => {
      const { number, facts, probes, lines, marks, nextBootStage } = record;
      const timedCalls = record.calls.list();
      return {
        number,
        facts: { ...facts },
        ...timeBoot(lines, marks),
        initcalls: rankCalls(timedCalls),
        timedCalls,
        probes: probes.list(),
        verdict: judgeBoot(record, isPrinting && nextBootStage === null),
        lines: lines.map(({ quote }) => quote),
        laterLines: record.laterLines,
      };
    });
  }

  /** The lines of the present boot. Of an excerpt that shows no stage, only the last ones. */
  presentLines(): Quote[] {
    return this.current ? textOfBoot(this.current).lines : this.recent.last();
  }

  /** The crashes that ended a boot. */
  fatalCrashes(): Set<Crash> {
    return new Set(this.records.flatMap((record) => fatalCrashOf(record) ?? []));
  }

  private enter(stage: BootStage, quote: Quote): void {
    if (this.current?.stage === stage && stage === 'drivers') return;
    if (this.current) return this.current.enter(stage, quote);
    // A prompt alone shows a board that is up, and nothing of its boot.
    if (stage === 'login') return;

    const previous = this.records.at(-1);
    if (previous?.number === this.number - 1) previous.nextBootStage = stage;
    previous?.takeBack(quote);
    const record = new BootRecord(this.number);
    record.enter(stage, quote);
    this.current = record;
    if (this.records.push(record) > MAX_BOOTS) {
      const lastGood = this.records.findLastIndex((one) => one.reached('init'));
      this.records.splice(lastGood === 0 ? 1 : 0, 1);
    }
  }

  /** These lines often push a boot's first ones out of the kernel's buffer. */
  private addTimedCall(line: EventOf<'log.line'>): void {
    if (!this.current && endsBuiltInInitcall(line.text)) this.enter('drivers', quoteLine(line));
    this.current?.calls.addLine(line);
  }

  /** An excerpt may lack the kernel's greeting, and start at its model or command line. */
  private addInfo(event: EventOf<'kernel.info'>): void {
    const quote = this.recent.quote(event, '');
    if (quote.text && !this.current?.reached('kernel')) this.enter('kernel', quote);
    this.current?.addInfo(event);
  }

  private addCrash(event: Parameters<Crashes['add']>[0]): void {
    const record = this.current;
    const booting = this.bootAt(event.timeUs);
    const crash = this.crashes.add(event, booting && (() => textOfBoot(booting)));
    if (!record?.lastsAt(crash.timeUs) || record.crashes.includes(crash)) return;
    if (record.crashes.length >= MAX_CRASHES_PER_BOOT) record.crashes.pop();
    record.crashes.push(crash);
  }
}
