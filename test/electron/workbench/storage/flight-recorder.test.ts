import { lstatSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { OpenCapture } from '#electron/workbench/captures/open-capture';
import { FailureStop } from '#electron/workbench/runs/failure-stop';
import { newHeader } from '#electron/workbench/storage/capture-writer';
import { FlightRecorder } from '#electron/workbench/storage/flight-recorder';
import { readEvents } from '#electron/workbench/storage/read-events';
import { made } from '#test/support/events';
import { temporaryFolder } from '#test/support/temporary-folder';

const SECOND = 1e6;
const HEADER = newHeader({ origin: 'live', title: 'soak é', target: 'ssh://board' });
const OPENING = [made.area(), made.snapshot(), made.alloc(0, 0x1000, 100, { task: 'keeper-5' })];
const output = (second) => ({
  type: 'command.output',
  timeUs: second * SECOND,
  text: `é ${second}`,
});
const end = (second, outcome = 'done') => ({ type: 'run.end', timeUs: second * SECOND, outcome });
const range = (from, to) => Array.from({ length: to - from + 1 }, (_, index) => from + index);

function start(soak = {}, folder = temporaryFolder()) {
  const path = join(folder, 'soak.obcap');
  const recorder = new FlightRecorder(path, HEADER, { keepUs: 4 * SECOND, ...soak });
  const events = () =>
    readFileSync(path, 'utf8')
      .trimEnd()
      .split('\n')
      .slice(1)
      .map((line) => JSON.parse(line));
  const seconds = () =>
    events()
      .filter(({ text }) => text)
      .map(({ timeUs }) => timeUs / SECOND);
  const write = (...some) => some.forEach((event) => recorder.write(event));
  return { folder, path, recorder, events, seconds, write };
}

test('at every turn the file has the whole stretch, and at the end just that', async () => {
  const { folder, path, recorder, events, seconds, write } = start();
  write(...OPENING);
  let now = 0;
  // Events go on arriving while each cut is under way.
  for (const cuts = new Set(); cuts.size < 6;) {
    write(output(++now));
    await nextTurn();
    const kept = seconds();
    expect(kept).toEqual(range(kept[0], now));
    expect(kept[0]).toBeLessThanOrEqual(Math.max(1, now - 4));
    cuts.add(events()[0].timeUs);
  }
  write(end(now));
  await recorder.close();

  expect(seconds()).toEqual(range(now - 4, now));
  expect(readdirSync(folder)).toEqual(['soak.obcap']);
  const { header, pipeline } = await readEvents(path);
  expect(header).toEqual(HEADER);
  expect(pipeline.figures.areas.of({ areaId: 0 }).runs.list()).toMatchObject([
    { page: 0x1000, pages: 100, owner: 'keeper-5', sinceUs: 0 },
  ]);
  expect(pipeline.summary.result().cut.droppedEvents).toBe(OPENING.length + now - 5);
});

test('a recording shorter than the stretch is no cut', async () => {
  const { recorder, events, write } = start();
  write(...OPENING, output(3), end(3));
  await recorder.close();
  expect(events()).toEqual([...OPENING, output(3), end(3)]);
});

test('the stretch is counted back from the failure that ends the recording', async () => {
  const { recorder, seconds, write } = start({ until: 'failure' });
  write(...range(1, 20).map(output), made.fault(20 * SECOND, 0), output(29), end(30));
  await recorder.close();
  expect(seconds()).toEqual([...range(16, 20), 29]);
});

test("the wait for a dead board does not push out the board's last events", async () => {
  const { recorder, seconds, write } = start();
  const gap = {
    type: 'gap',
    timeUs: 50 * SECOND,
    durationUs: 30 * SECOND,
    reason: '',
    lostEvents: null,
  };
  write(...range(1, 20).map(output), gap, end(50, 'failed'));
  await recorder.close();
  expect(seconds()).toEqual(range(16, 20));
});

test('a cut that cannot be written loses nothing, and is reported', async () => {
  const { folder, recorder, seconds, write } = start();
  mkdirSync(join(folder, '.soak.obcap.part'));
  write(...range(1, 20).map(output), end(20));
  await recorder.close();
  expect(seconds()).toEqual(range(1, 20));
  expect([recorder.failure, recorder.problem]).toEqual([
    null,
    expect.stringContaining('Older events are kept'),
  ]);
});

test('a link stays a link', async () => {
  const folder = temporaryFolder();
  symlinkSync(join(temporaryFolder(), 'elsewhere.obcap'), join(folder, 'soak.obcap'));
  const { path, recorder, seconds, write } = start({}, folder);
  write(...range(1, 20).map(output), end(20));
  await recorder.close();
  expect([lstatSync(path).isSymbolicLink(), seconds()]).toEqual([true, range(16, 20)]);
});

test('the window drops what the file drops, while it records', async () => {
  const { path, recorder, events } = start();
  const capture = new OpenCapture(
    { path, header: HEADER, origin: 'live', writer: recorder },
    () => {},
  );
  let now = 0;
  await capture.fill(async ({ onEvent }) => {
    for (const event of OPENING) onEvent({ ...event });
    while (capture.state().startUs < 30 * SECOND) {
      onEvent(output(++now));
      await nextTurn();
      expect(capture.model.eventCount).toBe(events().length);
    }
    onEvent(end(now));
  }).finished;
  expect(capture.state()).toMatchObject({ problem: null, cut: { fromUs: (now - 4) * SECOND } });
  expect(capture.model.log.map(({ text }) => text)).toEqual(
    range(now - 4, now).map((second) => `› é ${second}`),
  );
});

test.each([
  ['a fault', [made.fault(1, 0)], 'cancelled', 'done'],
  [
    'a panic that the link did not survive',
    [{ type: 'kernel.panic', timeUs: 1, message: 'x' }],
    'panic',
    'done',
  ],
  [
    'a warning and a lost link',
    [{ type: 'kernel.oops', timeUs: 1, kind: 'warning', message: 'x' }],
    'failed',
    'failed',
  ],
  ['a request that was served', [made.alloc(1, 0x1000, 1)], 'cancelled', 'cancelled'],
])('waiting for a failure, after %s', (_, events, outcome, expected) => {
  const passed = [];
  const onEvent = new FailureStop({ until: 'failure' }).watch((event) => passed.push(event));
  for (const event of [...events, end(2, outcome)]) onEvent(event);
  expect(passed).toMatchObject([...events, { outcome: expected }]);
});
