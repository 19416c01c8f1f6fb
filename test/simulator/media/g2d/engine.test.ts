import { expect, test } from 'vitest';
import { shippedProfile, simulate } from '../../support';
import { copy, gem } from '../support';

const BUFFERS = [gem('a', '3M'), gem('b', '3M')];

function timesUs(steps, clockMhz = 200) {
  const profile = shippedProfile('origen-4-quad', { g2d: { route: 'drm', clockMhz } });
  const drawn = simulate([...BUFFERS, ...steps], profile).steps.filter(({ op }) => /g2d/.test(op));
  return drawn.map(({ durationUs }) => durationUs);
}

const square = (edge) =>
  copy({ handle: 'a', width: edge, height: edge }, { handle: 'b', width: edge, height: edge });

test('the published scale takes its published time, and twice that at half the clock', () => {
  const from = { handle: 'a', width: 256, height: 224 };
  const scale = copy(from, { handle: 'b', width: 822, height: 720 }, { op: 'g2d.scale' });
  expect(timesUs([scale, scale])[1] / 1580).toBeCloseTo(1, 1);
  expect(timesUs([scale, scale], 100)[1] / 1580).toBeCloseTo(1.95, 1);
});

test('the first job after two idle seconds pays for a resume', () => {
  const [, warm, cold] = timesUs([square(4), square(4), { op: 'wait', ms: 2001 }, square(4)]);
  expect(cold).toBeGreaterThan(2 * warm);
});

test('scan-out and the codec each slow a copy', () => {
  const show = { op: 'display.show', handle: 'b' };
  const decode = { op: 'codec.start', width: 1920, height: 1080, as: 'film' };
  const stop = [{ op: 'codec.stop', stream: 'film' }, { op: 'display.off' }];
  const job = square(512);
  const [, alone, shown, both, after] = timesUs([job, job, show, job, decode, job, ...stop, job]);
  expect(shown).toBeGreaterThan(1.03 * alone);
  expect(both).toBeGreaterThan(1.1 * shown);
  expect(after / alone).toBeCloseTo(1, 1);
});
