import { describe, expect, test } from 'vitest';
import { ConsoleParser } from '#core/reading/console/console-parser';
import { MixedParser } from '#core/reading/mixed-parser';
import { diagnose } from '#test/core/analysis/diagnosis/support';
import { parse, withoutPlace } from './support';

const eventsOf = (lines) => parse(lines, (onEvent) => new MixedParser(onEvent));
const ofType = (lines, type) => eventsOf(lines).filter((event) => event.type === type);
const row = (seconds, event, cpu = 0) =>
  `           video-77    [00${cpu}] .....    ${seconds.toFixed(6)}: ${event}`;

const verdictOf = (lines) => diagnose(eventsOf(lines)).conclude().verdict;

const start = (pages) => `cma_alloc_start: name=reserved count=${pages} align=8`;
const finish = (pages, page = '5ee0c1a2') =>
  `cma_alloc_finish: name=reserved pfn=0x7a100 page=${page} count=${pages} align=8`;
const REFUSED = [start(900), finish(900, '00000000')];
const JOB = [
  'drm_run_job: entity=c2000100, id=7, fence=c41f0140, ring=gp, job count:0, hw job count:1',
  'drm_sched_process_job: fence=c41f0140 signaled',
];

/** Each puts an event at a number of milliseconds. */
const TIMED = {
  tp_printk: (event, ms) => `[    3.00${ms}000] ${event}`,
  'tp_printk in a journal': (event, ms) =>
    `Mar 03 09:15:02 origen kernel: [ 3.00${ms}000] ${event}`,
  'function_graph with times and tasks': (event, ms) =>
    `    3.00${ms}000 |   1)   video-77    |               |    /* ${event} */`,
};
const UNTIMED = {
  'tp_printk with no timestamps': (event) => event,
  function_graph: (event) => ` 1)               |    /* ${event} */`,
  'the counter clock': (event, tick) => `   video-77    [001] .....         ${40 + tick}: ${event}`,
  "trace-cmd's TSC": (event, tick) => `   video-77    [001]9007199254740999${tick}: ${event}`,
};

test.each(Object.keys(TIMED))('%s gives requests and jobs with their times', (name) => {
  const lines = [...REFUSED, ...JOB].map(TIMED[name]);
  expect(ofType(lines, 'cma.alloc')).toMatchObject([
    { pages: 900, error: 'unknown', latencyUs: 1000, timeUs: 3_001_000, reportedBy: ['trace'] },
  ]);
  expect(ofType(lines, 'gpu.job')).toMatchObject([{ unit: 'gp', runUs: 1000, line: 4 }]);
});

test.each(Object.keys(UNTIMED))('%s gives requests, and claims no duration', (name) => {
  const lines = [...REFUSED, ...JOB].map(UNTIMED[name]);
  expect(ofType(lines, 'cma.alloc')).toMatchObject([{ pages: 900, latencyUs: null }]);
  expect(ofType(lines, 'gpu.job')).toEqual([]);
  expect(ofType(lines, 'source')[0].detail).toContain('trace_clock');
  expect(verdictOf(lines).notRead).toContain('the times of 4 trace events');
});

test('messages and prose that only resemble a trace are a log', () => {
  const lines = [
    '[    1.000000] cma_alloc: alloc failed, req-size: 900 pages, ret: -12',
    '[    2.000000] usb 1-1: port 3: over-current',
    '[    3.000000] map: no such device',
    ' 1) build the kernel | flash it',
  ];
  expect(verdictOf(lines)).toMatchObject({
    read: ['4 lines of log', '1 CMA request'],
    notRead: [expect.stringMatching(/^log levels/)],
  });
});

describe('a buffer that has wrapped', () => {
  const heading = '# entries-in-buffer/entries-written: 6/900   #P:2';
  const started = '##### CPU 1 buffer started ####';
  const lostFinish = [row(1, start(900)), row(2, start(16)), row(2.1, finish(16))];

  test('has no failure where a finish may have been overwritten', () => {
    const lines = [heading, ...lostFinish, started, row(9, start(8), 1), row(9.1, finish(8), 1)];
    expect(ofType(lines, 'cma.alloc')).toMatchObject([{ error: null }, { error: null }]);
    expect(ofType(lines, 'gap')).toMatchObject([{ lostEvents: 894 }, { lostEvents: 0, line: 5 }]);
  });

  test('still shows a request that is larger than its area, once every CPU has begun', () => {
    const lines = [heading, row(0.5, finish(4)), started, ...lostFinish];
    expect(ofType(lines, 'cma.alloc').map(({ error }) => error)).toEqual([null, 'unknown', null]);
  });

  test('has no failure for a size that the area is seen to serve', () => {
    const lines = [row(1, start(16)), row(2, start(64)), row(2.1, finish(64))];
    expect(ofType(lines, 'cma.alloc')).toMatchObject([{ pages: 64, error: null }]);
  });
});

describe('mail', () => {
  const lines = [
    ...REFUSED,
    ...JOB,
    'map: IOMMU: iova=0x0000000020800000 - 0x0000000020810000 paddr=0x0000000061000000 size=65536',
    'unmap: IOMMU: iova=0x0000000020800000 - 0x0000000020810000 size=65536 unmapped_size=65536',
    'io_page_fault: IOMMU:exynos-g2d 10800000.g2d iova=0x0000000020800040 flags=0x0001',
  ].map((event, index) => row(index + 1, event));
  const wrap = (line, width) =>
    line.match(new RegExp(`.{1,${width}}(?: |$)`, 'g')).map((piece) => piece.trimEnd());
  const encode = (line, width) => {
    const pieces = line.replaceAll('=', '=3D').match(new RegExp(`(?:=3D|.){1,${width}}`, 'g'));
    return pieces.join('=\n').split('\n');
  };
  const FORMS = {
    wrapped: wrap,
    'wrapped and quoted': (line, width) => wrap(line, width).map((piece) => `> ${piece}`),
    'quoted-printable': encode,
  };

  test.each(Object.keys(FORMS))('changes nothing when it is %s', (name) => {
    for (let width = 56; width <= 100; width++) {
      const mailed = lines.flatMap((line) => FORMS[name](line, width));
      expect(withoutPlace(eventsOf(mailed)), mailed.join('\n')).toEqual(
        withoutPlace(eventsOf(lines)),
      );
    }
  });
});

test('a trace with no event that is read is said to be that, and is no all-clear', () => {
  const lines = Array.from({ length: 4000 }, (_, index) => row(index, 'kmalloc: bytes_req=64'));
  expect(verdictOf(lines)).toMatchObject({
    outcome: 'inconclusive',
    read: [],
    notRead: ['4,000 trace events, none of a kind that we read (kmalloc)'],
  });
});

test('each event of a trace is counted as read, of another kind, or unreadable', () => {
  const lines = [
    row(1, finish(8)),
    row(2, 'do_idle <-cpu_startup_entry'),
    row(3, 'cma_release: name=res'),
  ];
  expect(verdictOf(lines)).toMatchObject({
    outcome: 'inconclusive',
    read: ['1 trace event', '1 CMA request'],
    notRead: [
      '1 trace event of kinds that we do not read (function calls)',
      '1 trace event whose fields are cut short or in a form that we do not know',
      expect.stringMatching(/^a kernel log/),
    ],
  });
});

test('a console reads what tp_printk prints', () => {
  const events = [];
  const parser = new ConsoleParser(0, (event) => events.push(event));
  parser.push(`${REFUSED.map(TIMED.tp_printk).join('\r\n')}\r\n`, 5, 1);
  parser.pause();
  expect(events.at(-1)).toMatchObject({ type: 'cma.alloc', pages: 900, latencyUs: 1000 });
});
