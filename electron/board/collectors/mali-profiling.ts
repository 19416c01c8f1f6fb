import type { BenchEvent } from '#core/formats/events/index';
import { MaliProfilingParser } from '#core/reading/mali-profiling-parser';
import { NS_PER_US } from '#core/reading/time';
import { US_PER_SECOND } from '#core/base/units';
import { succeeds } from '../agent/board-agent';
import { shellQuote } from '../shell';
import { SourceUnavailable, type Collector, type CollectorContext } from './collector';
import { StampedSource } from './stamped-source';

/**
 * A reading stops the recorder, which loses jobs, and each new start allocates 32 MiB. So readings
 * grow rarer as a run goes on. The recorder holds a million events, which is minutes of work.
 */
const FIRST_CYCLE_US = US_PER_SECOND;
const LONGEST_CYCLE_US = 30 * US_PER_SECOND;
const CYCLE_GROWTH = 4;
const GAP_REASON = 'The Mali driver stops recording while its events are read';

/** Reads the vendor driver's own recorder, for builds that have no tracepoints. */
export async function collectMaliProfiling(context: CollectorContext): Promise<Collector> {
  const enter = `cd ${shellQuote(`${context.board.root}${context.board.maliProfilingFolder}`)} || exit`;
  const { agent } = context;
  if (await succeeds(agent, `${enter}; read -r on <record; [ "$on" = 1 ]`)) {
    throw new SourceUnavailable('Something else is recording Mali events: stop it first');
  }
  await agent.undoAtEnd(`(${enter}; echo 0 >record)`);
  if (!(await succeeds(agent, `${enter}; echo 1 >record`))) {
    throw new SourceUnavailable('The Mali driver would not start recording: log in as root');
  }
  return new MaliRecorder(context, enter);
}

/** How long the recorder runs before a reading. The first is number 0. */
export function cycleUs(reading: number): number {
  return Math.min(FIRST_CYCLE_US * CYCLE_GROWTH ** reading, LONGEST_CYCLE_US);
}

class MaliRecorder implements Collector {
  /** Made with the first event, whose stamp becomes their zero: a double cannot hold it whole. */
  private reader: { parser: MaliProfilingParser; source: StampedSource } | undefined;
  private readonly gaps: BenchEvent[] = [];
  private lastLine = '';
  private readUs = 0;
  private isFinishing = false;
  private reading: Promise<void> = Promise.resolve();

  constructor(
    private readonly context: CollectorContext,
    private readonly enter: string,
  ) {
    // Reading fails only when the agent ends, and the run reports that.
    this.keepReading().catch(() => undefined);
  }

  take(): BenchEvent[] {
    return [...(this.reader?.source.take() ?? []), ...this.gaps.splice(0)];
  }

  async finish(): Promise<void> {
    this.isFinishing = true;
    await this.reading;
    await this.read();
  }

  private async keepReading(): Promise<void> {
    for (let reading = 0; ; reading++) {
      await this.context.agent.wait(cycleUs(reading));
      if (this.isFinishing) return;
      await (this.reading = this.read());
    }
  }

  private async read(): Promise<void> {
    const isLast = this.isFinishing;
    const lines: string[] = [];
    const { startUs, endUs } = await this.context.agent.run(
      `${this.enter}; echo 0 >record; cat events; ${isLast ? '' : 'echo 1 >record'}`,
      (line) => lines.push(line),
    );
    this.readUs = startUs;
    // A recorder that failed to restart still holds what was read last time.
    for (const line of lines.slice(lines.indexOf(this.lastLine) + 1)) this.parse(line);
    this.lastLine = lines.at(-1) ?? '';
    this.reader?.parser.flush();
    if (!isLast && lines.length) {
      const durationUs = endUs - startUs;
      this.gaps.push({
        type: 'gap',
        timeUs: endUs,
        durationUs,
        lostEvents: null,
        reason: GAP_REASON,
      });
    }
    this.context.requestRound();
  }

  private parse(line: string): void {
    const stamp = /^\d+(?= )/.exec(line)?.[0];
    if (!stamp) return;
    this.reader ??= this.makeReader(BigInt(stamp));
    this.reader.parser.pushLine(line);
  }

  /** Later drivers count from boot, and the first ones use the wall clock. */
  private makeReader(originNs: bigint) {
    const { nowUs, wallClockUs } = this.context.start;
    const originUs = Number(originNs) / NS_PER_US;
    const source = new StampedSource(nowUs, [originUs, originUs - wallClockUs + nowUs]);
    const parser = new MaliProfilingParser(({ line, ...event }) => source.add(event, this.readUs), {
      originNs,
    });
    return { parser, source };
  }
}
