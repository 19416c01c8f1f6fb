import { expect, test } from 'vitest';
import { placeCmaAreas } from '#core/formats/profile/cma-layout';
import { parseProfile } from '#core/formats/profile/parse';
import { withCmaBytes } from '#core/formats/profile/with-cma-size';
import { GIB, MIB } from '#core/base/units';
import { shippedProfile } from '#test/simulator/support';

test('the area is rounded up and placed where the emulated board places it', () => {
  const profile = shippedProfile();
  expect(placeCmaAreas(withCmaBytes(profile, 29 * MIB))).toEqual([0x7b400000]);
  expect(placeCmaAreas(withCmaBytes(profile, 128 * MIB))).toEqual([0x75400000]);
});

test('3.7 keeps it in low memory, clear of the private areas', () => {
  const profile = withCmaBytes(shippedProfile('origen-linaro-3.7'), 64 * MIB);
  expect(placeCmaAreas(profile)).toEqual([0x6b800000, 0x43000000, 0x51000000]);
});

test.each([0, 64])('cma=%iM replaces an earlier size and gives a valid profile', (sizeMib) => {
  const profile = withCmaBytes(withCmaBytes(shippedProfile(), 8 * MIB), sizeMib * MIB);
  expect(profile.kernel.commandLine.match(/cma=\S+/g)).toEqual([`cma=${sizeMib}M`]);
  expect(parseProfile(JSON.stringify(profile))).toStrictEqual(profile);
});

test('a size that cannot fit is refused', () => {
  expect(() => withCmaBytes(shippedProfile(), GIB)).toThrow(/1 GiB does not fit/);
  expect(() => withCmaBytes(shippedProfile(), -1)).toThrow(/not a CMA size/);
});
