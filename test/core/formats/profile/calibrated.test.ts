import { expect, test } from 'vitest';
import { MIB } from '#core/base/units';
import { namesOfCalibration, profileInUse } from '#core/formats/profile/calibrated';
import { nearestProfile } from '#core/formats/profile/match-board';
import { withOverrides } from '#core/formats/profile/overrides';
import { shippedProfile } from '#test/simulator/support';

const written = shippedProfile('origen-mainline');
const calibration = {
  ...withOverrides(written, { cmaBytes: 32 * MIB, ppCount: 2 }),
  id: `${namesOfCalibration(written).id}-2`,
  kernel: { ...written.kernel, version: '6.12' },
  timing: { ...written.timing, ioctlUs: { value: 77, origin: 'calibrated' } },
};

test('a calibration is never detected, however near its kernel is', () => {
  const board = { model: written.model, compatible: written.compatible, kernel: '6.12.1' };
  expect(nearestProfile(board, [calibration, written])).toBe(written);
});

test('beside a board, a calibration gives only its times, and any other profile all of itself', () => {
  expect(profileInUse(written, calibration)).toEqual({
    ...written,
    id: 'origen-mainline-calibrated',
    name: `${written.name}, calibrated`,
    timing: calibration.timing,
  });
  expect(profileInUse(undefined, calibration)).toBe(calibration);
  const other = shippedProfile('odroid-u3');
  expect(profileInUse(written, other)).toBe(other);
});
