import { formatDuration } from '#core/base/units';
import type { EventOf } from '#core/formats/events/index';
import { describeResult } from '#core/formats/workload/describe-result';
import { SpooledList } from '../files/spooled-list';
import { jsonText, printLines, tableLines } from './output';

const HEADINGS = ['#', 'op', 'arguments', 'result', 'CMA pages', 'at page', 'took'];
/** The JSON indentation of an item in a top-level list. */
const ITEM_INDENT = '    ';

/** The steps of a run, kept and printed in bounded memory, as there may be a million. */
export class StepListing {
  hasFailedCheck = false;
  private readonly steps = new SpooledList<EventOf<'step'>>();

  add(step: EventOf<'step'>): void {
    this.steps.push(step);
    this.hasFailedCheck ||= step.verified === false;
  }

  printTable(): Promise<void> {
    return printLines(tableLines(HEADINGS, () => this.rows()));
  }

  /** Prints one document: these fields, and then "steps". */
  printJson(fields: object): Promise<void> {
    return printLines(this.jsonLines(fields));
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

  private *jsonLines(fields: object): Generator<string> {
    const frame = jsonText({ ...fields, steps: [] });
    yield frame.slice(0, frame.lastIndexOf(']'));
    let previous = '';
    for (const { type, ...step } of this.steps) {
      if (previous) yield `${previous},`;
      previous = ITEM_INDENT + jsonText(step).replaceAll('\n', `\n${ITEM_INDENT}`);
    }
    if (previous) yield previous;
    yield '  ]\n}';
  }
}
