import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { TraceParser } from '#core/reading/trace-parser';
import { parse, SEED } from './support';

const seconds = (us) => (100 + us / 1e6).toFixed(6);

const LAYOUTS = {
  ftrace: (us, event, pid) => `   my app-${pid}   [001] d.h1.  ${seconds(us)}: ${event}`,
  'no flags': (us, event, pid) => `   my app-${pid}   [001]  ${seconds(us)}: ${event}`,
  tgid: (us, event, pid) => `   my app-${pid}   (   40) [001] ....  ${seconds(us)}: ${event}`,
  'trace-cmd': (us, event, pid) =>
    `   my app-${pid}   [001]  ${seconds(us)}: ${event.replace(': ', ':      ')}`,
  nanoseconds: (us, event, pid) => `my app-${pid} [001] ${seconds(us)}000: ${event}`,
  instance: (us, event, pid) => `bench:   my app-${pid} [001] ${seconds(us)}: ${event}`,
  'time differences': (us, event, pid) => `my app-${pid} [001] ${seconds(us)}: (+12)   ${event}`,
  latency: (us, event, pid) => `  my app-${pid}     1d..1. ${100e6 + us}us+: ${event}`,
  perf: (us, event, pid) => `   my app  ${pid} [001]  ${seconds(us)}: system:${event}`,
  quoted: (us, event, pid) => `> >  my app-${pid} [001] ..... ${seconds(us)}: ${event}`,
};

function parseLines(lines) {
  return parse(lines, (onEvent) => new TraceParser(onEvent));
}

/** Each row is a line, or its microseconds, event and pid. */
function trace(rows, layout = LAYOUTS.ftrace) {
  return parseLines(
    rows.map((row) => (typeof row === 'string' ? row : layout(row[0], row[1], row[2] ?? 41))),
  );
}

const COUNTS = 'job count:0, hw job count:1';
const old = (id, fence) => `entity=c2000100, id=${id}, fence=${fence}, ring=pp, ${COUNTS}`;
const OLD = {
  queue: `drm_sched_job: ${old(7, 'c41f0140')}`,
  run: `drm_run_job: ${old(7, 'c41f0140')}`,
  done: 'drm_sched_process_job: fence=c41f0140 signaled',
};
const renamed = `dev=13000000.gpu, fence=12:7, ring=pp, ${COUNTS}, client_id:3`;
const RENAMED = {
  queue: `drm_sched_job_queue: ${renamed}`,
  run: `drm_sched_job_run: ${renamed}`,
  done: 'drm_sched_job_done: fence=12:7 signaled',
};
const bracketed = `id=7, fence=(context:12, seqno:7), ring=pp, ${COUNTS}`;
const BRACKETED = {
  queue: `drm_sched_job: ${bracketed}, dependencies:{(context:10, seqno:7)}`,
  run: `drm_run_job: dev=0000:0b:00.0, ${bracketed}`,
  done: 'drm_sched_process_job: fence=(context:12, seqno:7) signaled',
};
const LIMA = {
  queue: 'lima_task_submit: task=7, context=12 seqno=7 pipe=pp',
  run: 'lima_task_run: task=7, context=12 seqno=7 pipe=pp',
  done: 'dma_fence_signaled: driver=drm_sched timeline=pp context=12 seqno=7',
};
const jobRows = ({ queue, run, done }, us = 0) => [
  [us, queue],
  [us + 50, run, 9],
  [us + 950, done, 0],
];
const JOB = { type: 'gpu.job', unit: 'pp', waitUs: 50, runUs: 900, task: 'my app-41' };

describe('GPU jobs', () => {
  test.each(Object.keys(LAYOUTS))('are read in the %s layout', (name) => {
    for (const events of [OLD, RENAMED, BRACKETED, LIMA]) {
      expect(trace(jobRows(events), LAYOUTS[name])).toMatchObject([
        { ...JOB, timeUs: 100_000_950, line: 3 },
      ]);
    }
  });

  test.each([OLD, RENAMED, BRACKETED])('start when lima starts them, and end once', (events) => {
    const rows = [
      [0, LIMA.queue],
      [0, events.queue],
      [20, events.run],
      [50, LIMA.run],
      [950, events.done],
      [960, LIMA.done],
    ];
    expect(trace(rows)).toMatchObject([JOB]);
    expect(trace(rows.toSpliced(2, 1))).toMatchObject([JOB]);
  });

  test('may reuse a fence', () => {
    const events = trace([...jobRows(OLD), ...jobRows(OLD, 2000).slice(1)]);
    expect(events).toMatchObject([JOB, { runUs: 900, waitUs: null }]);
  });

  test('are all found when many are queued, and their fields move', () => {
    const ids = Array.from({ length: 30 }, (_, index) => 7 ** (index % 9) + index);
    const fence = (index) => `0xc41f${index}0`;
    const rows = [
      ...ids.map((id, index) => [index, `drm_sched_job: ${old(id, fence(index))}`]),
      ...ids.flatMap((id, index) => [
        [100 + 10 * index, `drm_run_job: ${old(id, fence(index))}`],
        [105 + 10 * index, `drm_sched_process_job: fence=${fence(index)} signaled`],
      ]),
    ];
    expect(trace(rows)).toMatchObject(
      ids.map((job, index) => ({ job, runUs: 5, waitUs: 100 + 9 * index })),
    );
  });

  test('that a ring is handed at once run one after another', () => {
    const run = (id) => `drm_run_job: ${old(id, `c41f0${id}40`)}`;
    const done = (id) => `drm_sched_process_job: fence=c41f0${id}40 signaled`;
    const rows = [
      [0, run(1)],
      [5, `drm_sched_job: ${old(2, 'c41f0240')}`],
      [10, run(2)],
      [300, done(1)],
      [800, done(2)],
    ];
    expect(trace(rows)).toMatchObject([{ runUs: 300 }, { runUs: 500, waitUs: 295 }]);
  });

  test("whose ring is a pointer get its name from lima, or from the ring's thread", () => {
    const hidden = (event) => event.replace('ring=pp', 'ring=c0ffee10');
    const [queue, run, done] = jobRows(OLD).map(([us, event, pid]) => [us, hidden(event), pid]);
    const [submit, start] = jobRows(LIMA);
    for (const rows of [
      [submit, queue, run, start, done],
      [queue, submit, start, done],
    ]) {
      expect(trace(rows)).toMatchObject([JOB]);
    }
    const byThread = LAYOUTS.ftrace(...run).replace('my app', 'pp');
    expect(trace([queue, byThread, done])).toMatchObject([JOB]);
  });

  test("are read from Android's switches, unless the driver's own tracepoints have them", () => {
    const next = (pid, job) =>
      `gpu_sched_switch: gpu_name=Mali_PP2 ts=1.000000 next_ctx_id=${pid} next_prio=0 next_job_id=${job}`;
    const rows = [
      [0, 'gpu_job_enqueue: ctx_id=90 job_id=4 type=PP'],
      [10, next(90, 4)],
      [510, next(90, 5)],
      [600, next(0, 0)],
    ];
    expect(trace(rows)).toMatchObject([
      { unit: 'pp2', job: 4, waitUs: 10, runUs: 500, task: 'pid 90' },
      { unit: 'pp2', job: 5, waitUs: null, runUs: 90 },
    ]);
    const active = (us, edge) => [us, `mali_core_active: ${edge}|90|PP2:1f|3`];
    expect(trace([rows[1], active(10, 'S'), rows[3], active(600, 'F')])).toHaveLength(1);
  });

  test('are not paired across lost events', () => {
    const [queue, run, done] = jobRows(OLD);
    const rows = [
      ...jobRows(OLD, -1000),
      queue,
      run,
      'CPU:0 [LOST 12 EVENTS]',
      'CPU:1 [3 EVENTS DROPPED]',
      done,
    ];
    expect(trace(rows)).toMatchObject([JOB, { type: 'gap', lostEvents: 15, durationUs: 900 }]);
  });

  test('say what to enable when none can be timed', () => {
    expect(
      trace([
        [0, OLD.queue],
        [9, OLD.done],
      ]),
    ).toMatchObject([{ source: 'gpu-jobs', present: false }]);
  });

  test('of the vendor driver count once, from either tracepoint or both', () => {
    const timeline = [
      [10, `mali_timeline_event: event=${0x01070000}`],
      [510, `mali_timeline_event: event=${0x02070001}`],
    ];
    const active = [
      [10, 'mali_core_active: S|812|PP2:1f|3'],
      [510, 'mali_core_active: F|812|PP2:1f|3'],
    ];
    for (const rows of [timeline, active, [active[0], ...timeline, active[1]]]) {
      expect(trace(rows)).toMatchObject([{ unit: 'pp2', runUs: 500, waitUs: null }]);
    }
  });
});

describe('CMA', () => {
  const start = (pages) => `cma_alloc_start: name=reserved count=${pages} align=4`;
  const range = (pages, page = '5ee0c1a2') =>
    `name=reserved pfn=0x7a100 page=${page} count=${pages} align=4`;
  const finish = (pages, page?) => `cma_alloc_finish: ${range(pages, page)}`;

  test('pairs each request with the finish of its own process', () => {
    const events = trace([
      [0, start(16), 1],
      [10, start(16), 2],
      [20, `cma_alloc_busy_retry: ${range(16)}`, 1],
      [30, 'mm_migrate_pages: nr_succeeded=9 nr_failed=0 mode=MIGRATE_SYNC reason=contig_range', 1],
      [40, finish(16), 2],
      [90, finish(16), 1],
      [99, 'cma_release: pfn=7a100 page=ef000000 count=16', 1],
    ]);
    expect(events).toMatchObject([
      { type: 'cma.busy', pfn: 0x7a100 },
      { latencyUs: 30, error: null, pfn: 0x7a100, alignOrder: 4, area: 'reserved' },
      { latencyUs: 90, busyRetries: 1, migratedPages: 9 },
      { type: 'cma.release', area: null, pfn: 0x7a100, pages: 16 },
    ]);
  });

  test.each([
    [finish(16, '00000000'), 'unknown'],
    ['cma_alloc: pfn=ffffffff page=  (null) count=16 align=4', 'unknown'],
    [`${finish(16, '0000000000000000')} errorno=-16`, 'EBUSY'],
    [`${finish(16, '00e0c1a2')} errorno=0`, null],
  ])('%s has the error %s', (event, error) => {
    expect(trace([[0, event]])).toMatchObject([{ error, pfn: error ? null : 0x7a100 }]);
  });

  test('a request that its process gave up failed, if finishes are traced', () => {
    const rows = [
      [0, start(99999)],
      [10, start(16)],
      [20, finish(16)],
      [30, start(8)],
    ];
    expect(trace(rows)).toMatchObject([{ pages: 99999, error: 'unknown' }, { error: null }]);
    expect(trace(rows.slice(0, 2))).toMatchObject([{ type: 'source', present: false }]);
  });

  test('survives being wrapped', () => {
    const [head, tail] = LAYOUTS.ftrace(0, finish(16), 1).split(/ (?=page=)/);
    expect(parseLines([head, `> ${tail}`])).toMatchObject([{ pages: 16, line: 1 }]);
  });
});

const DEVICE_EVENTS = [
  [
    'map: IOMMU: iova=0x20000000 - 0x20002000 paddr=0x70000000 size=8192',
    { type: 'mmu.map', address: 0x20000000, bytes: 8192 },
  ],
  [
    'unmap: IOMMU: iova=0x20000000 size=8192 unmapped_size=4096',
    { type: 'mmu.unmap', bytes: 4096 },
  ],
  [
    'io_page_fault: IOMMU:exynos-g2d 10800000.g2d iova=0x20002000 flags=0x0001',
    { access: 'write', device: '10800000.g2d' },
  ],
  [
    'devfreq_frequency: dev_name=13000000.gpu   freq=266666666  prev_freq=160000000 load=80',
    { mhz: 266.666666 },
  ],
];

test.each(DEVICE_EVENTS)('reads %s', (event, expected) => {
  const bus = 'devfreq_frequency: dev_name=bus-dmc freq=400000000 prev_freq=1 load=1';
  expect(
    trace([
      [0, bus],
      [1, event],
    ]),
  ).toMatchObject([expected]);
});

test('reports an overwritten start as a gap', () => {
  const rows = ['# entries-in-buffer/entries-written: 100/130   #P:2', [0, 'sched_waking: pid=1']];
  expect(trace(rows)).toMatchObject([{ type: 'gap', lostEvents: 30, timeUs: 100e6 }]);
});

test('damaged lines give only valid events', () => {
  const events = [OLD, RENAMED, BRACKETED, LIMA].flatMap(Object.values);
  events.push(...DEVICE_EVENTS.map(([event]) => event), 'cma_alloc: pfn=1 page=1 count=1 align=0');
  const noise = fc.oneof(fc.string(), fc.constantFrom('', '9'.repeat(400), ':', '='));
  const damaged = fc
    .tuple(
      fc.constantFrom(...Object.values(LAYOUTS)),
      fc.constantFrom(...events),
      fc.nat(200),
      noise,
    )
    .map(([layout, event, at, added]) => {
      const line = layout(at, event, 1);
      return line.slice(0, at) + added + line.slice(at + 1);
    });
  const property = fc.property(fc.array(damaged, { minLength: 20, maxLength: 40 }), (lines) => {
    expect(() => parseLines(lines)).not.toThrow();
  });
  fc.assert(property, { ...SEED, numRuns: 300 });
});
