import { quoteAt, type Quote } from '../evidence/quote';
import type { BenchEvent, EventOf } from '../../formats/events';
import type { DataSource } from '../../formats/events/run';
import { formatCount } from '../../base/units';
import { about, type Finding } from './finding';
import { commandFindings } from './command-finding';
import { Occurrences } from './occurrences';
import { listNames, sentences, times } from '../../base/text/wording';
import type { Progress, Watch } from './watch';

const QUOTED_OUTPUT_LINES = 3;

/** Finds problems of the run or its recording, rather than of the board. */
export class RunWatch implements Watch {
  readonly eventTypes = ['gap', 'source', 'step', 'command.output', 'run.end'] as const;
  private readonly gaps = new Occurrences();
  private readonly wrongResults = new Occurrences();
  private readonly remedies = new Map<DataSource, string>();
  private lostEvents = 0;
  private readonly lastOutput: Quote[] = [];
  private end: EventOf<'run.end'> | null = null;

  /** Gaps and wrong results are only counted, and each stands by itself. */
  beginBoot(): void {}

  add(event: BenchEvent): void {
    if (event.type === 'gap') {
      this.gaps.add(quoteAt(event, `Gap: ${event.reason}`));
      this.lostEvents += event.lostEvents ?? 0;
    } else if (event.type === 'source' && !event.present) {
      this.remedies.set(event.source, event.detail);
    } else if (event.type === 'step' && event.verified === false) {
      this.wrongResults.add(
        quoteAt(event, `Step ${event.index}: ${event.op} ${event.summary}`),
        event.op,
      );
    } else if (event.type === 'command.output' && event.text.trim()) {
      this.lastOutput.push(quoteAt(event, event.text));
      if (this.lastOutput.length > QUOTED_OUTPUT_LINES) this.lastOutput.shift();
    } else if (event.type === 'run.end') this.end = event;
  }

  private get failure(): EventOf<'run.end'> | null {
    return this.end?.outcome === 'failed' ? this.end : null;
  }

  findings({ isEmpty }: Progress): Finding[] {
    return [
      ...(isEmpty ? [describeEmptiness([...this.remedies.values()])] : []),
      ...(this.end ? commandFindings(this.end, this.lastOutput) : []),
      ...(this.wrongResults.count ? [describeWrongResults(this.wrongResults)] : []),
      ...(this.gaps.count || this.failure ? [this.describeGaps()] : []),
    ];
  }

  private describeGaps(): Finding {
    const { gaps, failure, lostEvents } = this;
    const ending = failure ? [quoteAt(failure, failure.message ?? 'The run failed')] : [];
    return {
      kind: 'data.gap',
      subject: 'input',
      severity: 'warning',
      confidence: 'certain',
      title: failure
        ? 'The run did not reach its end'
        : `The data has ${formatCount(gaps.count, 'gap')}`,
      explanation: sentences(
        lostEvents > 0 && `At least ${formatCount(lostEvents, 'event')} went missing.`,
        'What happened there is unknown, so counts may be low and a cause may be missing.',
      ),
      evidence: [...gaps.evidence, ...ending],
      actions: [
        lostEvents > 0
          ? 'If the trace buffer overran, trace fewer events, or enlarge it: record --buffer-size 16M, ' +
            'or buffer_size_kb for a trace of your own. For the kernel log, raise log_buf_len=.'
          : 'If the link dropped, attach the serial console, which still shows a panic.',
      ],
    };
  }
}

function describeWrongResults({ count, names, evidence }: Occurrences): Finding {
  return {
    kind: 'run.wrong-data',
    ...about(names, 'workload'),
    severity: 'error',
    confidence: 'certain',
    title: `${listNames([...names])} read back wrong data${times(count)}`,
    explanation: 'The call succeeded, but the bytes or pixels are not those that it should give.',
    evidence,
    actions: ["Suspect cache maintenance, the format and stride, or another device's overrun."],
  };
}

export function unexaminedFindings(count: number): Finding[] {
  if (!count) return [];
  return [
    {
      kind: 'data.unexamined',
      subject: 'input',
      severity: 'info',
      confidence: 'certain',
      title: `Not examined: ${formatCount(count, 'later failure or fault', 'later failures and faults')}`,
      explanation:
        'In a flood of them only the first are examined. The counts above leave out the rest.',
      evidence: [],
      actions: ['To look at a later part, cut it out into a file of its own.'],
    },
  ];
}

function describeEmptiness(remedies: string[]): Finding {
  const general =
    'Trace whole groups, and for longer: cma:* for requests and releases, gpu_scheduler:* for jobs.';
  return {
    kind: 'data.empty',
    subject: 'input',
    severity: 'info',
    confidence: 'certain',
    title: 'There is too little here to judge',
    explanation:
      "No request or job is seen from its start to its end, and no line is recognised as a kernel log's.",
    evidence: [],
    actions: remedies.length ? remedies : [general],
  };
}
