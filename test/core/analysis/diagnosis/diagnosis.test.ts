import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Pipeline } from '#core/analysis/pipeline';
import { findingsText } from '#core/analysis/diagnosis/finding-text';
import { parseWorkload } from '#core/formats/workload/parse';
import { GOOD_BOOT, oopsAt, ROOTLESS_BOOT } from '#test/core/analysis/boot/boot-logs';
import { parse, SEED } from '#test/core/reading/support';
import {
  readProjectFile,
  shippedProfile,
  shippedWorkload,
  simulate,
} from '#test/simulator/support';
import { findingsOf, kinds } from './support';

function eventsOf(name) {
  const workload = shippedWorkload(name);
  return simulate(workload, shippedProfile(workload.profile)).events;
}

test.each([
  ['fragmentation', ['cma.fragmented', 'cma.fell-back']],
  ['leak', ['leak.buffers', 'cma.too-small']],
  ['pinned-pages', ['cma.pinned']],
  ['triple-buffer', ['cma.too-small']],
  ['g2d-overrun', ['fault.overrun']],
  ['scan-out-after-free', ['fault.use-after-free']],
  ['use-after-free', ['fault.use-after-free']],
  ['gpu-hang', ['gpu.timeout']],
  ['gpu-overload', ['gpu.pp-bound', 'gpu.queued']],
  ['scene-60fps', []],
  ['prime-sharing', []],
  ['ump-sharing', []],
  ['video-decode', []],
])('the %s workload gives %j', (name, expected) => {
  expect(kinds(findingsOf(eventsOf(name)))).toEqual(expected);
});

test.each([1, 2, 3, 4])('random work, mixed-%i, is not taken for a leak', (number) => {
  const text = readProjectFile(`test/fixtures/kernel-answers/mixed-${number}.workload.json`);
  expect(kinds(findingsOf(simulate(parseWorkload(text)).events))).not.toContain('leak.buffers');
});

test('asking as events arrive changes nothing', () => {
  for (const events of [
    eventsOf('leak'),
    eventsOf('gpu-overload').slice(0, 900),
    parse(ROOTLESS_BOOT),
  ]) {
    const { add, diagnosis } = new Pipeline();
    for (const event of events) {
      add({ ...event });
      diagnosis.findings();
    }
    expect(diagnosis.findings()).toEqual(findingsOf(events));
  }
});

test('events in any order and with any left out give whole sentences, wrapped for mail', () => {
  const log = parse([...GOOD_BOOT, ...oopsAt(9), ...ROOTLESS_BOOT]);
  const events = [...log, ...eventsOf('fragmentation'), ...eventsOf('g2d-overrun')];
  const property = fc.property(fc.shuffledSubarray(events), (some) => {
    expect(findingsText(findingsOf(some))).not.toMatch(
      /undefined|NaN|Infinity|\bnull\b(?! address)|.{77}/,
    );
  });
  fc.assert(property, SEED);
});

test('no events at all are too little to judge', () => {
  expect(kinds(findingsOf([]))).toEqual(['data.empty']);
});
