import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { runQuery } from '#core/presentation/queries/index';
import { loadDiagnosed } from '#electron/workbench/storage/read-events';
import { ROOT, runCli } from '#test/support/cli';
import { temporaryFolder } from '#test/support/temporary-folder';

const fixture = (name) => join(ROOT, 'test/fixtures/stalls', name);
const slowestOf = (model) => runQuery(model, 'frameDetail', { choice: { by: 'slowest' } }).split;

async function diagnose(path) {
  const { model, conclusions } = await loadDiagnosed(path);
  return { model, findings: conclusions.findings.filter(({ kind }) => kind.startsWith('gpu.')) };
}

function without(pattern, name) {
  const lines = gunzipSync(readFileSync(fixture(name)))
    .toString()
    .split('\n');
  const path = join(temporaryFolder(), 'trace.txt');
  writeFileSync(path, lines.filter((line) => !pattern.test(line)).join('\n'));
  return path;
}

test.each([
  ['compute.txt.gz', 'running', 'kmscube', 'running', 'perf record'],
  ['sleep.txt.gz', 'sleeping', 'kmscube', 'sleeping', 'a timer'],
  ['block.txt.gz', 'blocked', 'kmscube', 'blocked', 'file I/O'],
  ['cma.obcap.gz', 'cma', 'kmscube', 'cma', 'reuse them'],
  ['hogs.obcap.gz', 'preempted', 'hog', 'runnable', 'Make hog do less'],
  ['undisturbed.dat.gz', 'running', 'kmscube', null, 'third buffer'],
])('%s has the cause %s, and the subject %s', async (name, cause, subject, stall, advice) => {
  const { model, findings } = await diagnose(fixture(name));
  expect(findings).toMatchObject([{ kind: 'gpu.waiting', cause, subject }]);
  expect(findings[0].actions[0]).toContain(advice);
  expect(slowestOf(model).stall).toBe(stall);
});

test('the cause is found without the request for the flip, as before Linux 6.3', async () => {
  const { model, findings } = await diagnose(without(/workqueue_queue_work/, 'sleep.txt.gz'));
  expect(findings).toMatchObject([{ cause: 'sleeping', subject: 'kmscube' }]);
  expect(slowestOf(model).program.statesUs.sleeping).toBeGreaterThan(250_000);
});

test('without the scheduler there is no cause, and a stall is still no wait for the flip', async () => {
  const { model, findings } = await diagnose(
    without(/ sched_|workqueue_queue_work/, 'sleep.txt.gz'),
  );
  expect(findings).toMatchObject([{ kind: 'gpu.waiting', subject: 'gpu' }]);
  expect(findings[0]).not.toHaveProperty('cause');
  const { partsUs, program } = slowestOf(model);
  expect(program).toBeNull();
  expect(partsUs.program).toBeGreaterThan(250_000);
  expect(partsUs.flip).toBeLessThan(35_000);
});

test('analyze prints the cause, and Perfetto gets a track for each CPU', async () => {
  const { json } = await runCli(['analyze', '--json', fixture('hogs.obcap.gz')]);
  expect(json.findings).toMatchObject([
    { kind: 'gpu.waiting', cause: 'preempted', subject: 'hog' },
  ]);

  const out = join(temporaryFolder(), 'trace.json');
  await runCli(['export', fixture('hogs.obcap.gz'), '--out', out]);
  const { traceEvents } = JSON.parse(readFileSync(out, 'utf8'));
  const tracks = traceEvents.filter(
    ({ name, args }) => name === 'thread_name' && /^CPU/.test(args.name),
  );
  expect(tracks.map(({ args }) => args.name).sort()).toEqual(['CPU cpu0', 'CPU cpu1']);
  const { tid } = tracks.find(({ args }) => args.name === 'CPU cpu1');
  const tasks = traceEvents
    .filter((event) => event.ph === 'X' && event.tid === tid)
    .map(({ name }) => name);
  expect(tasks).toEqual(expect.arrayContaining(['kmscube-89', 'hog-1032']));
});

test.each(['0', '2G', 'large', '-4M'])('record refuses a buffer of %s', async (size) => {
  const { status, stderr } = await runCli(['record', '--target', 'sim', `--buffer-size=${size}`]);
  expect(status).toBe(2);
  expect(stderr).toContain('Expected a size from 1K to 1G');
});
