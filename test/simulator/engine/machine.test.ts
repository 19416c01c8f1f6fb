import { expect, test } from 'vitest';
import { BoardHalted } from '#simulator/engine/kernel-error';
import { Random } from '#simulator/engine/random';
import { runStep } from '#simulator/run/steps/run-step';
import { bootBoard } from '../support';

test('a panic in the background ends the step under way', () => {
  const { board, of } = bootBoard();
  board.scheduler.after(500, () => board.panic('Fatal exception'));
  expect(() => runStep(board, { op: 'wait', ms: 10 }, 0)).toThrow(BoardHalted);
  expect(of('kernel.panic')).toMatchObject([{ timeUs: 500, message: 'Fatal exception' }]);
  expect(board.log.lines.at(-1).text).toBe('Kernel panic - not syncing: Fatal exception');
  expect(of('step')).toEqual([]);
});

test('a rate-limited line is printed ten times in five seconds, and the rest are counted', () => {
  const { board } = bootBoard();
  for (let n = 0; n < 13; n++) board.log.printRateLimited('caller', 3, 'again');
  board.scheduler.advance(6e6);
  board.log.printRateLimited('caller', 3, 'later');
  const texts = board.log.lines.map(({ text }) => text);
  expect(texts).toEqual([...Array(10).fill('again'), 'caller: 3 callbacks suppressed', 'later']);
});

test('jitter is centred and bounded, and a fork does not depend on earlier draws', () => {
  const random = new Random(7);
  const samples = Array.from({ length: 10_000 }, () => random.jitter(100, 0.2));
  expect(samples.reduce((sum, sample) => sum + sample) / samples.length).toBeCloseTo(100, 0);
  expect(samples.every((sample) => sample > 80 && sample < 120)).toBe(true);
  expect(random.fork('gpu').next()).toBe(new Random(7).fork('gpu').next());
  expect(random.fork('gpu').next()).not.toBe(random.fork('g2d').next());
});
