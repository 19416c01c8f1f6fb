import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RegisterFile } from '#core/formats/g2d-lists/register-file';
import { REGISTERS } from '#core/formats/g2d-registers';
import { isDrawnCorrectly, paintTestPattern } from '#simulator/media/g2d/checked-drawing';
import { draw } from '#simulator/media/g2d/draw';
import { shippedProfile, simulate, workloadOf } from '../../support';
import { copy, gem, userMemory } from '../support';

/** Draws from words 0 and 1 of a small memory to those from 2 on, and returns what it drew. */
function drawRow(settings, words, width = 1) {
  const memory = Uint32Array.from(words);
  const bytes = new Uint8Array(memory.buffer);
  const corners = { SRC_RIGHT_BOTTOM: 0x10002, DST_RIGHT_BOTTOM: 0x10000 + width };
  const all = { SRC_COLOR_MODE: 1, DST_COLOR_MODE: 1, DST_BASE_ADDR: 8, ...corners, ...settings };
  const writes = Object.entries(all).map(([name, value]) => ({ register: REGISTERS[name], value }));
  draw(new RegisterFile(writes), {
    read: (at, into) => into.set(bytes.subarray(at, at + into.length)),
    write: (at, from) => bytes.set(from, at),
  });
  return [...memory.slice(2)];
}

test.each([
  ['RGB565', 0x02, 0xfc00],
  ['ARGB1555', 0x04, 0xfe00],
  ['ARGB4444', 0x06, 0xcf80],
  ['RGB888', 0x07, 0xff8000],
  ['RGBA8888', 0x11, 0xff8000c0],
  ['ABGR8888', 0x21, 0xc00080ff],
  ['BGRA8888', 0x31, 0x0080ffc0],
])('orange is stored as %s', (_, mode, stored) => {
  expect(drawRow({ DST_COLOR_MODE: mode }, [0xc0ff8000, 0, 0])).toEqual([stored]);
});

test.each([
  ['clear', 0x101, 0],
  ['source', 0x100, 0x80800000],
  ['destination', 0x001, 0xff0000ff],
  ['over', 0x40200, 0xff80007f],
  ['interpolate', 0x40202, 0xbf40007f],
])('the blend function "%s"', (_, BLEND_FUNCTION, result) => {
  const settings = { BITBLT_COMMAND: 1 << 20, BLEND_FUNCTION };
  expect(drawRow(settings, [0x80800000, 0, 0xff0000ff])).toEqual([result]);
});

test('scaling repeats or interpolates', () => {
  const scale = (mode) =>
    drawRow({ SRC_SCALE_CTRL: mode, SRC_XSCALE: 0x8000 }, [0, 200, 0, 0, 0, 0], 4);
  expect([scale(1), scale(2)]).toEqual([
    [0, 0, 200, 200],
    [0, 50, 150, 200],
  ]);
});

test('any operation on any surfaces passes its check', { timeout: 60_000 }, () => {
  const size = fc.record({
    width: fc.integer({ min: 1, max: 300 }),
    height: fc.integer({ min: 1, max: 12 }),
  });
  const surface = (name) =>
    fc.record({
      buffer: fc.constantFrom({ handle: name }, { memory: `user ${name}` }),
      format: fc.constantFrom('argb8888', 'xrgb8888', 'rgb565'),
      stride: fc.constantFrom(undefined, 1400),
      x: fc.nat(20),
      y: fc.nat(4),
    });
  const surfaceOf = ({ buffer, x, y, ...rest }, rectangle) => {
    return { ...buffer, ...rest, width: 320, height: 16, rectangle: { x, y, ...rectangle } };
  };
  const profile = shippedProfile('odroid-u3');
  const buffers = ['a', 'b'].flatMap((as) => [gem(as, '24K'), userMemory(`user ${as}`, '24K')]);
  const property = fc.property(surface('a'), surface('b'), size, size, (a, b, drawn, other) => {
    const blit = copy(surfaceOf(a, drawn), surfaceOf(b, drawn), { check: true });
    const operations = [
      blit,
      { ...blit, op: 'g2d.fill', source: undefined, colour: 0x87654321 },
      { ...blit, op: 'g2d.scale', source: surfaceOf(a, other) },
      { ...blit, op: 'g2d.blend' },
      { ...blit, op: 'g2d.blend', mode: 'over' },
    ];
    const { steps } = simulate([...buffers, ...operations], profile);
    expect(steps.filter(({ verified }) => verified)).toHaveLength(operations.length);
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

test.each(['g2d.copy', 'g2d.scale', 'g2d.blend'])('%s fails its check if nothing drew', (op) => {
  const size = { width: 64, height: 64 };
  const step = copy({ handle: 'a', ...size }, { handle: 'b', ...size }, { op });
  const operation = workloadOf([gem('a', 1), gem('b', 1), step]).steps[2];
  const contents = { SRC: new Uint8Array(16384), DST: new Uint8Array(16384) };
  paintTestPattern(operation, (side) => contents[side]);
  expect(isDrawnCorrectly(operation, (side) => contents[side])).toBe(false);
});
