import { TraceParser } from '#core/reading/trace-parser';
import { Random } from '#simulator/engine/random';
import { readProjectFile } from '../../support';

export function videoChurnEvents() {
  const events = [];
  const parser = new TraceParser((event) => events.push(event));
  const text = readProjectFile('test/fixtures/kernel-answers/video-churn.ftrace.txt');
  for (const line of text.split('\n')) parser.pushLine(line);
  parser.flush();
  return events;
}

/** Steps that keep a changing set of heap buffers. */
export function churnSteps(seed, rounds = 60) {
  const random = new Random(seed);
  const pick = (values) => values[Math.floor(random.next() * values.length)];
  const used = new Set();
  return Array.from({ length: rounds }).flatMap(() => {
    const as = pick([...'abcdefgh']);
    const bytes = pick(['12K', '80K', '600K', '1352K', '2800K', '6M']);
    const close = used.has(as) ? [{ op: 'fd.close', fd: as }] : [];
    used.add(as);
    return [...close, { op: 'heap.alloc', bytes, as }];
  });
}

/** What a bare trace would show of a run. */
export function asTrace(events) {
  return events.filter(({ type }) => type === 'cma.alloc' || type === 'cma.release');
}
