import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FINDING_KINDS } from '#core/formats/finding-kinds';
import { KNOWN_MESSAGES } from '#core/reading/messages/known-messages';
import { GOOD_BOOT, kernelStart, oopsAt, ROOTLESS_BOOT } from '#test/core/analysis/boot/boot-logs';
import { findingsOfLog } from '#test/core/analysis/diagnosis/support';
import { parse, SEED } from '#test/core/reading/support';
import { shippedProfile, shippedWorkload, simulate } from '#test/simulator/support';
import { compareLogs, compareSides, failures, sideOf } from './support';

const at = (seconds, text) => `[${seconds.toFixed(6).padStart(12)}] ${text}`;
const oopsIn = (symbol, seconds) =>
  oopsAt(seconds).map((line) => line.replaceAll('panel_enable', symbol));
const hung = (task, pid) => `INFO: task ${task}:${pid} blocked for more than 120 seconds.`;
const refusal = (area) => `cma: cma_alloc: ${area}: alloc failed, req-size: 40000 pages, ret: -12`;

test.each(Object.keys(FINDING_KINDS))('an error of kind %s on one side alone fails', (kind) => {
  const healthy = sideOf(parse(GOOD_BOOT));
  const having = (findings) => ({ ...healthy, conclusions: { ...healthy.conclusions, findings } });
  const finding = fc.record({
    kind: fc.oneof(fc.constant(kind), fc.constantFrom(...Object.keys(FINDING_KINDS))),
    subject: fc.constantFrom('13000000.gpu', 'player', 'mfc'),
    severity: fc.constantFrom('error', 'warning', 'info'),
    title: fc.constant('A title'),
  });
  const property = fc.property(fc.array(finding), finding, (shared, extra) => {
    const [without, withError] = [shared, [...shared, { ...extra, kind, severity: 'error' }]];
    expect(compareSides(having(without), having(withError)).passed).toBe(false);
    expect(compareSides(having(withError), having(without)).passed).toBe(false);
    expect(compareSides(having(withError), having(withError.toReversed())).passed).toBe(true);
  });
  fc.assert(property, { ...SEED, numRuns: 8 });
});

/** Each prints one kind of trouble at a given time. */
const TROUBLES = [
  ...KNOWN_MESSAGES.map(({ example }) => example),
  ...['reserved', 'mfc'].map(refusal),
  ...['player', 'kswapd0', 'sync', 'jbd2'].map((task) => hung(task, 41)),
  'lima 13000000.gpu: ppmmu0 page fault at 0x0 from bus id 0 of type read on ppmmu0',
  '[drm:lima_sched_timedout_job] *ERROR* lima job timeout',
  'Kernel panic - not syncing: Fatal exception in interrupt',
]
  .map((text) => (seconds) => [at(seconds, text)])
  .concat(['lima_vm_map', 'panel_enable'].map((symbol) => (seconds) => oopsIn(symbol, seconds)));

function errorsOf({ conclusions }) {
  const errors = conclusions.findings.filter(({ severity }) => severity === 'error');
  return [...new Set(errors.map(({ kind, subject }) => `${kind} ${subject}`))].sort();
}

test('logs whose errors differ never agree, whichever side or boot has them', () => {
  const troubles = fc.array(fc.nat(TROUBLES.length - 1), { maxLength: 4 });
  const logOf = (chosen, gapSeconds, reboots) => [
    ...GOOD_BOOT,
    ...chosen.flatMap((trouble, index) => TROUBLES[trouble](50 + index * gapSeconds)),
    ...(reboots ? GOOD_BOOT : []),
  ];
  let differing = 0;
  const inputs = [troubles, troubles, fc.constantFrom(1, 600), fc.boolean()];
  const property = fc.property(...inputs, (shared, extra, gapSeconds, reboots) => {
    const [one, other] = [shared, [...shared, ...extra]].map((chosen) => {
      return sideOf(parse(logOf(chosen, gapSeconds, reboots)));
    });
    expect(compareSides(other, other).passed).toBe(true);
    if (errorsOf(one).join() === errorsOf(other).join()) return;
    differing++;
    expect([compareSides(one, other).passed, compareSides(other, one).passed]).toEqual([
      false,
      false,
    ]);
  });
  fc.assert(property, { ...SEED, numRuns: 200 });
  expect(differing).toBeGreaterThan(80);
});

test.each(['leak', 'fragmentation', 'g2d-overrun', 'use-after-free', 'gpu-hang'])(
  'the errors of the simulated %s workload fail by themselves, on either side',
  (name) => {
    const workload = shippedWorkload(name);
    const side = sideOf(simulate(workload, shippedProfile(workload.profile)).events);
    const cleared = { ...side, conclusions: { ...side.conclusions, findings: [] } };
    const pairs = [
      [side, side],
      [side, cleared],
      [cleared, side],
    ];
    expect(pairs.map((pair) => compareSides(...pair).passed)).toEqual([true, false, false]);
  },
);

test('a run whose kernel does not show the cause of a failure agrees with one that does', () => {
  const workload = shippedWorkload('triple-buffer');
  const side = sideOf(simulate(workload, shippedProfile(workload.profile)).events);
  const calling = (kind) => {
    const findings = side.conclusions.findings.map((finding) => ({ ...finding, kind }));
    return { ...side, conclusions: { ...side.conclusions, findings } };
  };
  expect(compareSides(calling('cma.no-room'), side).passed).toBe(true);
  expect(compareSides(calling('cma.pinned'), side).passed).toBe(false);
});

test.each([1, 60])('new oopses %i s after a known one are named', (gap) => {
  const known = [...GOOD_BOOT, ...oopsIn('old_known_bug', 50)];
  const more = [...oopsIn('gem_create', 50 + gap), ...oopsIn('lima_vm_map', 50 + 2 * gap)];
  expect(failures(compareLogs(known, [...known, ...more]))).toEqual({
    'other errors': expect.stringMatching(/right only: .*gem_create.*right only: .*lima_vm_map/),
  });
  const again = [...known, ...oopsIn('old_known_bug', 50 + gap)];
  expect(compareLogs(known, again).passed).toBe(false);
  expect(compareLogs(known, again, { otherErrors: 1 }).passed).toBe(true);
});

test('the same errors agree at other times, with other pids, and from another compiler', () => {
  const left = [...oopsIn('lima_vm_map', 50), at(200, hung('kworker/0:1', 41))];
  const right = [at(130, hung('kworker/1:3', 77)), ...oopsIn('lima_vm_map.isra.0', 300)];
  expect(failures(compareLogs([...GOOD_BOOT, ...left], [...GOOD_BOOT, ...right]))).toEqual({});
  expect(findingsOfLog(...right).map(({ subject }) => subject)).toEqual(['lima_vm_map', 'kworker']);
});

test('a failure counts in an area that the other side lacks, within its tolerance', () => {
  const [greeting, version, ...rest] = GOOD_BOOT.slice(4);
  const pool = [
    at(0, 'Reserved memory: created CMA memory pool at 0x50000000, size 8 MiB'),
    at(0, 'OF: reserved mem: initialized node mfc, compatible id shared-dma-pool'),
  ];
  const good = [greeting, version, ...rest];
  const bad = [greeting, version, ...pool, ...rest, at(9, refusal('mfc'))];
  expect(Object.keys(failures(compareLogs(good, bad)))).toContain('CMA mfc failures');
  expect(compareLogs(good, bad, { cmaFailures: 1 }).passed).toBe(true);
});

test('a small failure counts in an earlier boot that had another area', () => {
  const small = refusal('reserved').replace('40000', '100');
  const earlier = [...kernelStart({ cma: 16 }), ...GOOD_BOOT.slice(9), at(9, small)];
  expect(compareLogs(GOOD_BOOT, [...earlier, ...GOOD_BOOT]).passed).toBe(false);
  expect(compareLogs(GOOD_BOOT, [...GOOD_BOOT, ...earlier]).passed).toBe(false);
});

test('a boot that stopped counts, although the next one came up', () => {
  expect(failures(compareLogs(GOOD_BOOT, [...ROOTLESS_BOOT, ...GOOD_BOOT]))).toEqual({
    'other errors': expect.stringContaining('No root was mounted'),
  });
});

test('a new warning is shown, and fails only where the tolerances say so', () => {
  const warning = 'WARNING: CPU: 0 PID: 9 at drivers/a.c:1 panel_enable+0x1/0x2';
  const warned = [...GOOD_BOOT, at(50, warning)];
  const { passed, checks } = compareLogs(GOOD_BOOT, warned);
  expect([passed, checks.at(-1).name]).toEqual([true, 'new warnings']);
  expect(compareLogs(GOOD_BOOT, warned, { newWarnings: 0 }).passed).toBe(false);
  expect(compareLogs(warned, GOOD_BOOT, { newWarnings: 0 }).passed).toBe(true);
});
