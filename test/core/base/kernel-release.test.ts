import { expect, test } from 'vitest';
import { releaseAtLeast, seriesOf } from '#core/base/kernel-release';

test.each([
  ['3.7.0-1-linaro-origen', '3.7'],
  ['6.12.121+', '6.12'],
  ['4.0-rc1', '4.0'],
  ['unknown', null],
])('%s is of the series %s', (release, series) => {
  expect(seriesOf(release)).toBe(series);
});

test.each([
  ['4.19.0', true],
  ['4.19-rc1', true],
  ['4.9.337', false],
  ['5.0', true],
  ['3.20', false],
  ['', false],
])('whether "%s" is at least 4.19: %s', (release, isLater) => {
  expect(releaseAtLeast(release, 4, 19)).toBe(isLater);
});
