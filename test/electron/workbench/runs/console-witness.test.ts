import { expect, test } from 'vitest';
import { ConsoleWitness } from '#electron/workbench/runs/console-witness';

const ORIGIN_MS = 50_000;

function watch({ present = true } = {}) {
  const events = [];
  const witness = new ConsoleWitness((event) => events.push(event));
  const report = (type, message, timeUs) => [
    { type: 'log.line', text: message, timeUs },
    { type, message, timeUs },
  ];
  witness.fromRun({ type: 'source', source: 'kernel-log', present, timeUs: 0 }, ORIGIN_MS);
  return {
    logged(type, message, ms) {
      for (const event of report(type, message, ms * 1000)) witness.fromRun(event, ORIGIN_MS + ms);
    },
    heard(type, message, ms) {
      for (const event of report(type, message, 9e9)) witness.fromConsole(event, ORIGIN_MS + ms);
    },
    end: (outcome) => witness.end({ type: 'run.end', timeUs: 0, outcome }),
    told: () =>
      events
        .filter(({ type }) => !['source', 'log.line'].includes(type))
        .map(({ outcome, message, timeUs }) => [outcome ?? message, timeUs / 1000]),
  };
}

test('each crash is told once, whichever link is first, and a panic names the outcome', () => {
  const { logged, heard, end, told } = watch();
  heard('kernel.oops', 'before the run', -10);
  logged('kernel.oops', 'again', 100);
  heard('kernel.oops', 'again', 110);
  heard('kernel.oops', 'again', 200);
  logged('kernel.oops', 'again', 210);
  heard('kernel.oops', 'again', 300);
  heard('kernel.panic', 'dead', 400);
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
  const { heard, end, told } = watch();
  heard('kernel.panic', 'in an old log', 100);
  end('done');
  expect(told()).toEqual([['done', 0]]);
});

test('without /dev/kmsg, crashes are told as they are printed', () => {
  const { heard, told } = watch({ present: false });
  heard('kernel.oops', 'at once', 100);
  expect(told()).toEqual([['at once', 100]]);
});
