import { tableLines } from '#core/base/text/layout';
import { formatDuration } from '#core/base/units';
import type { EventOf } from '#core/formats/events/index';
import { describeResult } from '#core/formats/workload/describe-result';
import { SpooledList } from '../files/spooled-list';
import { printPieces } from './output';

const HEADINGS = ['#', 'op', 'arguments', 'result', 'CMA pages', 'at page', 'took'];

/** The steps of a run, kept and printed in bounded memory, as there may be a million. */
export class StepListing {
  hasFailedCheck = false;
  private readonly steps = new SpooledList<EventOf<'step'>>();

  add(step: EventOf<'step'>): void {
    this.steps.push(step);
    this.hasFailedCheck ||= step.verified === false;
  }

  printTable(): Promise<void> {
    return printPieces(
      tableLines(HEADINGS, () => this.rows()),
      '\n',
    );
  }

  /** The steps as `--json` lists them. */
  *withoutTypes(): Generator<object> {
    for (const { type, ...step } of this.steps) yield step;
  }

  private *rows(): Generator<string[]> {
    for (const step of this.steps) {
      yield [
        String(step.index + 1),
        step.op,
        step.summary,
        describeResult(step),
        String(step.cmaUsedPages ?? ''),
        String(step.cmaPage ?? ''),
        formatDuration(step.durationUs),
      ];
    }
  }
}
