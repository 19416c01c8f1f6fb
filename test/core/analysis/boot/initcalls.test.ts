import { expect, test } from 'vitest';
import { titleOfCall, withNested } from '#core/analysis/boot/initcalls';
import { compareRuns } from '#core/analysis/compare/compare';
import { comparisonText } from '#core/analysis/compare/text';
import { DEFAULT_TOLERANCES } from '#core/formats/tolerances';
import { sideOf } from '#test/core/analysis/compare/support';
import { parse } from '#test/core/reading/support';
import { at, timedBoot } from './timed-boot';

const conclude = (lines) => sideOf(parse(lines)).conclusions;
const rankingOf = (lines) => conclude(lines).boots.at(-1).initcalls;
const rowsOf = (lines) =>
  withNested(rankingOf(lines).slowest).map((call) => {
    return [' '.repeat(call.depth) + titleOfCall(call), call.durationUs / 1000, call.ownUs / 1000];
  });

function compare(left, right) {
  const runsOf = (logs) => logs.map((lines) => sideOf(parse(lines)));
  return compareRuns({ left: runsOf(left), right: runsOf(right) }, DEFAULT_TOLERANCES);
}

test('calls are ranked by their time, and a nested probe is counted once', () => {
  expect(rowsOf(timedBoot())).toEqual([
    ['probe of 12530000.mmc', 3000, 3000],
    ['probe of 12510000.mmc', 900, 900],
    ['initcall lima_init', 700, 100],
    [' probe of 13000000.gpu', 600, 400],
    ['  probe of gpu-cooling', 200, 200],
    ['initcall chr_dev_init', 300, 300],
  ]);
  expect(rankingOf(timedBoot())).toMatchObject({
    initcalls: { count: 2, durationUs: 1_000_000 },
    otherProbes: { count: 2, durationUs: 3_900_000 },
  });
});

test('a probe that began before an initcall, and ends during it, is not inside it', () => {
  const lines = [
    at(2.1, 'calling  slow_init+0x0/0x10 @ 1'),
    at(2.2, 'probe of 12530000.mmc returned 0 after 400000 usecs'),
    at(2.9, 'initcall slow_init+0x0/0x10 returned 0 after 800000 usecs'),
  ];
  expect(rowsOf([...timedBoot().slice(0, 1), ...lines])).toEqual([
    ['initcall slow_init', 800, 800],
    ['probe of 12530000.mmc', 400, 400],
  ]);
});

test.each([
  ['no times', (line) => line.replace(/^\[.*?\] /, '')],
  ['whole seconds', (line) => line.replace(/^\[ *(\d)\.\d+\]/, 'Jan 01 00:00:0$1 origen kernel:')],
])('with %s, an initcall still holds its probes', (_, rewrite) => {
  const { slowest } = rankingOf(timedBoot().map(rewrite));
  const lima = slowest.find(({ name }) => name === 'lima_init');
  expect(lima.nested.map(({ name }) => name)).toEqual(['13000000.gpu', 'gpu-cooling']);
});

test.each([
  ['initcall pty_init+0x0/0x2f4() returned 0 after 12 msecs', 'initcall pty_init', 12],
  ['initcall mali_init+0x0/0x1000 [mali] returned -19 after 9000 usecs', 'initcall mali_init', 9],
  ['initcall 2_async_sd_probe+0x0/0x1c returned 0 after 8000 usecs', 'initcall async_sd_probe', 8],
  ['initcall 0xc0408a1c returned 0 after 7000 usecs', 'initcall 0xc0408a1c', 7],
  [
    'initcall init_error_injection returned -12 after 6000 usecs',
    'initcall init_error_injection',
    6,
  ],
  ['probe of 0-0066 returned 1 after 5000 usecs', 'probe of 0-0066', 5],
  ['probe of Fixed MDIO bus.0 returned 19 after 4000 usecs', 'probe of Fixed MDIO bus.0', 4],
  ['probe of fault-failed returned -5 after 3000 usecs', 'probe of fault-failed', 3],
])('"%s" is read, and is no error line', (text, title, ms) => {
  const lines = [timedBoot()[0], at(1.5, 'calling  panic_error_init @ 1'), at(1.6, text)];
  expect(rowsOf(lines)).toEqual([[title, ms, ms]]);
  expect(conclude(lines).errorLines).toEqual([]);
});

test('the attempts of a deferred probe are added up', () => {
  const attempts = ['-517', '517', '0'].map((result, index) => {
    return at(1.5 + index, `probe of hdmi returned ${result} after 2000 usecs`);
  });
  const slowestOf = (lines) => rankingOf([timedBoot()[0], ...lines]).slowest;
  expect(slowestOf(attempts)).toMatchObject([{ attempts: 3, durationUs: 6000, line: 4 }]);
  expect(slowestOf(attempts.slice(0, 2))).toMatchObject([{ wasDeferred: true }]);
});

test('a log whose first lines were pushed out is ranked, and each boot by itself', () => {
  const { boots } = conclude([...timedBoot().slice(1), ...timedBoot({ chrMs: 50 })]);
  const totals = boots.map(({ number, initcalls }) => [number, initcalls.initcalls.durationUs]);
  expect(totals).toEqual([
    [1, 1_000_000],
    [2, 750_000],
  ]);
});

test('a module that loads on a running board is no boot', () => {
  const lines = [at(90.5, 'initcall mali_init+0x0/0x10 [mali] returned 0 after 9 usecs')];
  expect(conclude(lines).boots).toEqual([]);
});

test('compare names the probe that changed, and not the initcall around it', () => {
  const comparison = compare([timedBoot()], [timedBoot({ gpuMs: 900, chrMs: 305 })]);
  expect(comparison.boots.initcalls).toEqual([
    { kind: 'probe', name: '13000000.gpu', beforeUs: 600_000, afterUs: 900_000, marginUs: null },
  ]);
  expect(comparisonText(comparison)).toMatch(/^600 ms +900 ms +\+300 ms +probe of 13000000.gpu$/m);
});

test('over several boots, a change within noise is left out', () => {
  const boots = (gpuMs, ...chrTimesMs) => chrTimesMs.map((chrMs) => timedBoot({ gpuMs, chrMs }));
  const { initcalls } = compare(boots(600, 100, 300, 500), boots(900, 300, 500, 700)).boots;
  expect(initcalls).toMatchObject([{ name: '13000000.gpu', marginUs: 0 }]);
});

test('what only one kernel times is no change, but an initcall that is gone is one', () => {
  const without = (word) => timedBoot().filter((line) => !line.includes(word));
  const changesFrom = (lines) => compare([timedBoot()], [lines]).boots.initcalls;
  expect(changesFrom(without('probe of'))).toEqual([]);
  expect(changesFrom(without('usecs'))).toEqual([]);
  expect(changesFrom(without('chr_dev'))).toMatchObject([{ name: 'chr_dev_init', afterUs: null }]);
});
