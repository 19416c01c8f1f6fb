import { withoutLines } from '#core/analysis/boot/boot';
import { compareBoots } from '#core/analysis/boot/compare-boots';
import { forRepeating } from '#core/analysis/boot-test/plan';
import { addToReport, type BootReport, type TestedBoot } from '#core/analysis/boot-test/report';
import { messageOf } from '#core/base/errors';
import type { Sequence } from '#core/formats/sequence';
import type { ConsoleSession } from '#electron/board/console/console-session';
import { CaptureFolder } from '../../storage/capture-folder';
import { CaptureWriter, newHeader, type HeaderFields } from '../../storage/capture-writer';
import { bootOnce, type BootAttempt, type BootOptions } from './boot-once';
import { LastGoodBoot, type Baseline } from './last-good-boot';

export interface BootTestOptions extends BootOptions {
  dataFolder: string;
  /** Says which board this is, in each boot's capture. */
  header: Omit<HeaderFields, 'title'>;
  repeat?: number;
  /** To compare with, in place of the board's last good boot. */
  baseline?: Baseline;
  onBootStart?: (number: number) => void;
  /** Called after each boot, so that a test which is cancelled still has its counts. */
  onReport?: (report: BootReport) => void;
}

/** Boots as often as asked, and saves each boot. A broken bench ends the test. */
export async function testBoots(
  session: ConsoleSession,
  sequence: Sequence,
  options: BootTestOptions,
): Promise<BootReport> {
  const { repeat = 1 } = options;
  let report: BootReport | null = null;
  for (let number = 1; ; number++) {
    options.onBootStart?.(number);
    const attempt = await bootOnce(
      session,
      number > 1 ? forRepeating(sequence) : sequence,
      options,
    );
    const record = new BootRecorder(options);
    report = addToReport(report, await record.describe(attempt, number), record.problems);
    options.onReport?.(report);
    if (number >= repeat || attempt.outcome === 'broken-bench') return report;
  }
}

/** Saves a boot and compares it. What fails here is noted, and leaves its outcome alone. */
class BootRecorder {
  readonly problems: string[] = [];
  private readonly lastGood: LastGoodBoot;

  constructor(private readonly options: BootTestOptions) {
    const { target, profile } = options.header;
    const board = target === 'sim' ? `sim ${profile?.id}` : target;
    this.lastGood = new LastGoodBoot(options.dataFolder, board);
  }

  async describe(attempt: BootAttempt, number: number): Promise<TestedBoot> {
    const { outcome, summary, watch, wasWatched } = attempt;
    const boot = wasWatched ? watch.boot() : null;
    const isComparable = boot && outcome !== 'broken-bench';
    const baseline = isComparable ? await this.findBaseline() : null;
    const capture = this.save(attempt);
    if (outcome === 'good' && capture) {
      await this.lastGood.replaceWith(capture).catch(this.note('The good boot was not remembered'));
    }
    return {
      outcome,
      summary,
      number,
      boot: boot && withoutLines(boot),
      findings: boot ? watch.diagnosis.findings() : [],
      baseline: baseline && {
        path: baseline.path,
        startedAt: baseline.startedAt,
        isLastGood: baseline !== this.options.baseline,
      },
      differences: baseline && boot && compareBoots(baseline.boot, boot),
      capture,
    };
  }

  private async findBaseline(): Promise<Baseline | null> {
    const { baseline } = this.options;
    return baseline ?? this.lastGood.read().catch(this.note('The last good boot cannot be read'));
  }

  private save({ outcome, watch }: BootAttempt): string | null {
    const lastEvent = watch.events.at(-1);
    if (!lastEvent) return null;
    const { dataFolder, header } = this.options;
    const title = `boot (${outcome.replace('-', ' ')})`;
    const kernel = watch.boot()?.facts.kernel;
    const path = new CaptureFolder(dataFolder, (problem) => this.problems.push(problem)).newPath(
      title,
    );
    const writer = new CaptureWriter(path, newHeader({ ...header, title, kernel }));
    for (const event of watch.events) writer.write(event);
    // `done` means only that the recording is whole. How the boot went is told by its lines.
    writer.write({ type: 'run.end', timeUs: lastEvent.timeUs, outcome: 'done' });
    writer.close();
    return writer.failure ? this.note('The boot was not saved')(writer.failure) : path;
  }

  private note(what: string): (error: unknown) => null {
    return (error) => {
      this.problems.push(`${what}: ${messageOf(error)}`);
      return null;
    };
  }
}
