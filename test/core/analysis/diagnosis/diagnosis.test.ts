import { existsSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Diagnosis } from '#core/analysis/diagnosis/diagnosis';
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
import { findingsOf, findingsOfLog, kinds } from './support';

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
    const diagnosis = new Diagnosis();
    for (const event of events) {
      diagnosis.add(event);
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

const PUBLIC_LOGS = new URL('../../../../../shared/logs/', import.meta.url);

// The expected answers are model-labelled.
describe.skipIf(!existsSync(PUBLIC_LOGS))('public logs', () => {
  test.each([
    ['cma-alloc-6-18-no-timestamps', ['cma.too-small', 'log.unexplained']],
    ['cma-alloc-ebusy-available-pages', ['cma.pinned']],
    ['cma-alloc-enomem-vc4-4-11', ['cma.no-room']],
    ['cma-alloc-frozen-ranges', ['cma.too-small']],
    ['cma-alloc-mail-wrapped', ['cma.no-room', 'log.unexplained', 'log.unexplained']],
    ['cma-one-pool-two-lines-6-17', []],
    ['cma-pfns-busy-retries', ['cma.retries']],
    ['cma-reserve-failed-then-panic', ['boot.crashed']],
    ['cma-reserved-on-node-quoted', []],
    ['cma-two-pools-caller-id', []],
    ['dma-alloc-backtrace-dmesg-t', ['memory.page-allocation']],
    ['i9300-last-kmsg-oops-tail', ['crash.oops']],
    ['lima-faults-both-pp', ['fault.unmapped']],
    ['lima-timeouts-journalctl', ['gpu.timeout']],
    ['odroid-u2-uboot-kernel-4-15', []],
    ['origen-uboot-stops-at-starting-kernel', ['boot.silent-kernel']],
    ['qemu-exynos4210-early-oops', ['boot.crashed']],
    ['sysmmu-fault-4-1-trats2', ['fault.unmapped']],
    ['sysmmu-fault-after-free-4-5', ['fault.use-after-free']],
    ['sysmmu-fault-mixer-5-0', ['fault.unmapped']],
    ['sysmmu-read-fault-panic-6-16', ['fault.boot-loader-display']],
    ['sysmmu-vendor-read-fault', ['fault.boot-loader-display']],
    ['tiny4412-oops-then-panic', ['boot.crashed']],
    ['tiny4412-uboot-to-shell-3-5', []],
    ['utgard-page-fault-dmesg-raw', ['fault.unmapped']],
  ])('%s gives %j', (name, expected) => {
    const lines = readFileSync(new URL(`${name}.log`, PUBLIC_LOGS), 'utf8').split('\n');
    expect(kinds(findingsOfLog(...lines))).toEqual(expected);
  });
});
