import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { UserError } from '#core/base/errors';
import { kernelAtLeast } from '#core/formats/profile/kernel-version';
import { parseProfile } from '#core/formats/profile/parse';
import { shippedProfile } from '#test/simulator/support';

const ids = readdirSync(new URL('../../../../board-profiles', import.meta.url))
  .filter((file) => file.endsWith('.json'))
  .map((file) => file.replace(/\.json$/, ''));

test.each(ids)('%s is valid, is named for its file and survives being saved', (id) => {
  const profile = shippedProfile(id);
  expect(profile.id).toBe(id);
  expect(parseProfile(JSON.stringify(profile))).toStrictEqual(profile);
});

const areas = (...list) => ({
  cma: { areas: list.map((area) => ({ name: 'reserved', bytes: '32M', ...area })) },
});

test.each([
  [areas({ base: '0x7d000000' }), /cma.areas\[0\]: 0x7d000000-0x7f000000 overlaps "mfc-left"/],
  [areas({ base: '0x90000000' }), /cma.areas\[0\]: .* lies outside RAM/],
  [areas({ bytes: '30M' }), /cma.areas\[0\].bytes: the kernel needs a multiple of 4 MiB/],
  [areas({ bytes: '1G' }), /cma.areas\[0\].bytes: no free stretch of RAM holds 1 GiB/],
  [areas({ bytes: 'lots' }), /cma.areas\[0\].bytes: expected a size .* found "lots"/],
  [areas({}, {}), /cma.areas\[1\].name: "reserved" is used twice/],
  [areas({ devices: ['d'] }, { name: 'b', devices: ['d'] }), /"d" already has the area "reserved"/],
  [{ heaps: [{ name: 'h', area: 'x' }] }, /heaps\[0\].area: no CMA area is named "x"/],
  [{ memory: { base: '3G', bytes: '2G' } }, /memory.bytes: RAM must/],
  [{ timing: { busMBps: { value: 0, origin: 'assumed' } } }, /busMBps.value: a bandwidth/],
  [{ gpu: { driver: 'lima', ppCount: 4, clocksMhz: [267, 160] } }, /gpu.clocksMhz: list each/],
  [{ version: 2 }, /version: this release reads versions up to 1/],
  [{ cpus: 2 }, /cpus: no such field/],
])('%j is refused with the place and the cause', (changes, message) => {
  const parse = () => shippedProfile('qemu-exynos4210', changes);
  expect(parse).toThrow(UserError);
  expect(parse).toThrow(/^qemu-exynos4210:1:\d+: /);
  expect(parse).toThrow(message);
});

test('kernel versions compare as numbers', () => {
  const profile = shippedProfile(undefined, { kernel: { version: '5.10.43-android' } });
  expect([kernelAtLeast(profile, 5, 9), kernelAtLeast(profile, 4, 19)]).toEqual([true, true]);
  expect([kernelAtLeast(profile, 5, 11), kernelAtLeast(profile, 6, 0)]).toEqual([false, false]);
});
