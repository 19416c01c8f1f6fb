import { expect, test } from 'vitest';
import { ConsoleCrashMerger } from '#electron/workbench/runs/console-crash-merger';

const ORIGIN_MS = 50_000;

function watch({ present = true } = {}) {
  const events = [];
  const merger = new ConsoleCrashMerger((event) => events.push(event));
  const report = (type, message, timeUs) => [
    { type: 'log.line', text: message, timeUs },
    { type, message, timeUs },
  ];
  merger.fromRun({ type: 'source', source: 'kernel-log', present, timeUs: 0 }, ORIGIN_MS);
  return {
    logged(type, message, ms) {
      for (const event of report(type, message, ms * 1000)) merger.fromRun(event, ORIGIN_MS + ms);
    },
    printed(type, message, ms) {
      for (const event of report(type, message, 9e9)) merger.fromConsole(event, ORIGIN_MS + ms);
    },
    end: (outcome) => merger.end({ type: 'run.end', timeUs: 0, outcome }),
    told: () =>
      events
        .filter(({ type }) => !['source', 'log.line'].includes(type))
        .map(({ outcome, message, timeUs }) => [outcome ?? message, timeUs / 1000]),
  };
}

test('each crash is told once, whichever link is first, and a panic names the outcome', () => {
  const { logged, printed, end, told } = watch();
  printed('kernel.oops', 'before the run', -10);
  logged('kernel.oops', 'again', 100);
  printed('kernel.oops', 'again', 110);
  printed('kernel.oops', 'again', 200);
  logged('kernel.oops', 'again', 210);
  printed('kernel.oops', 'again', 300);
  printed('kernel.panic', 'dead', 400);
  end('failed');
  expect(told()).toEqual([
    ['again', 100],
    ['again', 210],
    ['again', 300],
    ['dead', 400],
    ['panic', 400],
  ]);
});

test("a panic that a living board never logged is not this run's", () => {
  const { printed, end, told } = watch();
  printed('kernel.panic', 'in an old log', 100);
  end('done');
  expect(told()).toEqual([['done', 0]]);
});

test('without /dev/kmsg, crashes are told as they are printed', () => {
  const { printed, told } = watch({ present: false });
  printed('kernel.oops', 'at once', 100);
  expect(told()).toEqual([['at once', 100]]);
});
