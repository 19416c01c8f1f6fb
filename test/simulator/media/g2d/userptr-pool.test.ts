import { expect, test } from 'vitest';
import { bootBoard, shippedProfile } from '../../support';
import { userMemory } from '../support';

const fill = (memory, client = 'app') => ({
  op: 'g2d.fill',
  client,
  colour: 0,
  destination: { memory, width: 4, height: 4 },
});
const close = (client) => ({ op: 'client.close', client });

function run(...steps) {
  const { board, of } = bootBoard(shippedProfile('odroid-u3'), steps);
  const fills = of('step').filter(({ op }) => op === 'g2d.fill');
  return { board, fills, results: fills.map(({ error, variant }) => error ?? variant.slice(8)) };
}

test('a hit is cheaper than a miss, and is only for the same file', () => {
  const { fills, results } = run(userMemory('a', '1M'), fill('a'), fill('a'), fill('a', 'other'));
  expect(results).toEqual(['miss', 'hit', 'miss']);
  expect(fills[2].durationUs).toBeGreaterThan(3 * fills[1].durationUs);
});

test('the pool stays strictly below 64 MiB, until any file closes', () => {
  const memories = [userMemory('a', '63M'), userMemory('b', '1M')];
  const twice = [fill('b'), fill('b')];
  const { results } = run(...memories, fill('a', 'other'), ...twice, close('app'), ...twice);
  expect(results).toEqual(['miss', 'miss', 'miss', 'miss', 'hit']);
});

test('pooled pages outlive their release, until the file is closed', () => {
  const freePages = (...steps) => run(...steps).board.memory.pages.freePages;
  const steps = [userMemory('a', '1M'), fill('a'), { op: 'memory.release', memory: 'a' }];
  expect(run(...steps, fill('a'), fill('a', 'other')).results).toEqual(['miss', 'hit', 'EFAULT']);
  expect(freePages(...steps)).toBe(freePages() - 256);
  expect(freePages(...steps, close('app'))).toBe(freePages());
});
