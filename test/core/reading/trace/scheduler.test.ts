import { describe, expect, test } from 'vitest';
import { kmscubeTrace, parseTrace } from '#test/support/kmscube-traces';

const { lines, events } = kmscubeTrace('pp-bound');
const jobsOf = (some) => some.filter(({ type }) => type === 'gpu.job');
const without = (pattern, some = lines) => some.filter((line) => !pattern.test(line));
const hidingPointers = (some) => some.map((line) => line.replace(/=0x[\da-f]{8}/g, '=(ptrval)'));

/** Other events of one job lie within some milliseconds of these under QEMU. */
function expectTheSameJobs(jobs) {
  const expected = jobsOf(events);
  expect(jobs.map(({ unit }) => unit)).toEqual(expected.map(({ unit }) => unit));
  jobs.forEach(({ runUs }, index) =>
    expect(Math.abs(runUs - expected[index].runUs)).toBeLessThan(10_000),
  );
}

describe("each PP's end", () => {
  test('comes from its own interrupt', () => {
    expect(jobsOf(events)[1]).toMatchObject({
      unit: 'pp',
      runUs: 179_323,
      coreRunsUs: [178_973, 179_089, 179_131, 179_167],
    });
  });

  test('is not known for a PP that raised no interrupt', () => {
    const [, job] = jobsOf(parseTrace(without(/name=pp[13]/)));
    expect(job.coreRunsUs).toEqual([178_973, null, 179_131]);
  });

  test.each([
    ['without interrupts', without(/irq_handler_entry/)],
    ['where the PPs share a line', lines.map((line) => line.replace(/irq=\d+/, 'irq=47'))],
  ])('is not claimed %s', (_, changed) => {
    expect(jobsOf(parseTrace(changed)).filter((job) => job.coreRunsUs)).toEqual([]);
  });
});

describe('jobs are still timed', () => {
  const STARTS = /lima_task|drm_run_job/;

  test.each([
    ['while the kernel hides pointers', hidingPointers(lines)],
    ['by a kernel that traces no start', without(STARTS)],
    ['by such a kernel while it hides pointers', hidingPointers(without(STARTS))],
  ])('%s', (_, changed) => {
    const read = parseTrace(changed);
    expectTheSameJobs(jobsOf(read));
    expect(read.filter(({ type }) => type === 'source')).toEqual([]);
  });

  test('with their wait and program, by a kernel that traces no start', () => {
    expect(jobsOf(parseTrace(without(STARTS)))[0]).toMatchObject({
      task: 'kmscube-113',
      waitUs: 11_892,
      runUs: 1620,
    });
  });
});

test('hidden pointers are named as the reason why no job is timed', () => {
  const read = parseTrace(hidingPointers(without(/dma_fence_signaled/)));
  expect(jobsOf(read)).toEqual([]);
  expect(read.at(-1)).toMatchObject({
    source: 'gpu-jobs',
    present: false,
    detail: expect.stringContaining('no_hash_pointers'),
  });
});
