import { expect, test } from 'vitest';
import { bootBoard, shippedProfile, simulate } from '../support';
import { gem } from './support';

const MODE = { controller: 'fimd', width: 100, height: 100, refreshHz: 50 };
const profileOf = (systemMmu, more = {}) =>
  shippedProfile('origen-mainline', { systemMmu, display: { ...MODE, ...more } });
const show = (more = {}) => ({ op: 'display.show', handle: 'frame', ...more });
const CLOSE = { op: 'gem.close', handle: 'frame' };

test('a buffer is shown from the next vsync, loads the bus, and is held until it is off', () => {
  const steps = [gem('frame', 40000), show(), CLOSE];
  const { board, of } = bootBoard(profileOf(true), steps);
  expect(of('step')[1]).toMatchObject({ timeUs: 20000, bytes: 40000 });
  expect(board.bus.demandMBps('11c00000.fimd')).toBe(2);
  const freed = simulate([...steps, { op: 'display.off' }], profileOf(true)).of('buffer.free');
  expect(freed).toMatchObject([{ timeUs: 40000 }]);
});

test('a buffer smaller than the plane is refused', () => {
  const { steps } = simulate([gem('frame', '4K'), show(), show({ height: 10 })], profileOf(true));
  expect(steps.map(({ error }) => error)).toEqual([null, 'EINVAL', null]);
});

test('a freed buffer faults at the next vsync, unless its addresses are reused or physical', () => {
  const steps = [gem('frame', 40000), show({ keepsReference: false }), CLOSE];
  const faults = (all, systemMmu) => simulate(all, profileOf(systemMmu)).of('mmu.fault');
  expect(faults(steps, true)).toMatchObject([{ timeUs: 40000, address: 0x20000000 }]);
  expect(faults([...steps, gem('next', 40000)], true)).toEqual([]);
  expect(faults(steps, false)).toEqual([]);
});

test('a display that the boot loader left on faults once a System MMU is in its way', () => {
  const boot = (systemMmu) => simulate([], profileOf(systemMmu, { bootFramebuffer: '0x67e00000' }));
  expect(boot(true).of('mmu.fault')).toMatchObject([{ address: 0x67e00000, access: 'read' }]);
  expect(boot(false).events.at(-1).outcome).toBe('done');
});
