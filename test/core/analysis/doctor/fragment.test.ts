import fc from 'fast-check';
import { expect, it } from 'vitest';
import { configFragment } from '#core/analysis/doctor/kconfig/fragment';
import { KERNEL_OPTIONS } from '#core/analysis/doctor/kconfig/options';
import { STOCK_ORIGEN } from './fact-sets';

const NAMES = Object.keys(KERNEL_OPTIONS);

function factsWith(on, kernel = '6.1.0') {
  const values = Object.fromEntries(on.map((option) => [option, 'y']));
  return { ...STOCK_ORIGEN, kernel, config: { source: '/proc/config.gz', values } };
}

it('never repeats a setting, names an option twice, or turns two rivals on', () => {
  const options = fc.shuffledSubarray(NAMES);
  const property = fc.property(options, options, (on, wanted) => {
    const settings = wanted.map((option) => ({ option }));
    const lines = configFragment(factsWith(on), settings);
    const names = lines.map((line) => /CONFIG_(\w+)/.exec(line)[1]);
    const turnedOn = names.filter((name, index) => !lines[index].startsWith('#'));
    expect(new Set(names).size).toBe(names.length);
    for (const name of turnedOn) {
      expect(on).not.toContain(name);
      expect(turnedOn).not.toContain(KERNEL_OPTIONS[name].excludes);
    }
  });
  fc.assert(property, { numRuns: 30 });
});

it.for([
  ['3.7.0', ['CONFIG_CMA=y', 'CONFIG_CMA_SIZE_MBYTES=64']],
  ['3.12-rc1', ['CONFIG_CMA=y', 'CONFIG_DMA_CMA=y', 'CONFIG_CMA_SIZE_MBYTES=64']],
])('gives the dependencies that Linux %s has', ([kernel, lines]) => {
  const size = { option: 'CMA_SIZE_MBYTES', value: '64' };
  expect(configFragment(factsWith([], kernel), [size])).toEqual(lines);
});
