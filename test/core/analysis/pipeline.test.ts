import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { MixedParser } from '#core/reading/mixed-parser';
import { parse, SEED } from '#test/core/reading/support';
import { pipelineOf, reconcile } from '#test/support/events';
import { MALI_FAULT, stamped, TIMEOUT, troubledBoot, TROUBLES } from '#test/support/troubled-boots';

const eventsOf = (lines) => parse(stamped(lines), (onEvent) => new MixedParser(onEvent));
const concluded = (lines) => pipelineOf(eventsOf(lines)).diagnosis.conclude();
const restartsOf = (lines) =>
  reconcile(eventsOf(lines)).filter(({ type }) => type === 'boot.begin');

const BANNER = 'U-Boot 2023.01 (Jan 01 2023 - 00:00:00 +0000) for ORIGEN';
const COUNTDOWN = 'Hit any key to stop autoboot:  0';
const GREETING = [0, 'Booting Linux on physical CPU 0x900'];
const LATE = [100, 'random: crng init done'];

describe('a new boot', () => {
  test.each([
    ['the loader greets again', [GREETING, LATE, BANNER, 'Starting kernel ...', GREETING], [3]],
    ['the kernel greets again', [GREETING, LATE, GREETING], [3]],
    ['the clock steps back', [GREETING, LATE, [19, 'usb 1-1: new device']], [3]],
    [
      'the greeting is not the first line',
      [GREETING, LATE, [0, 'Initializing cgroup'], GREETING],
      [3],
    ],
    [
      'U-Boot is told to reset',
      [BANNER, COUNTDOWN, 'ORIGEN # reset', 'resetting ...', BANNER],
      [5],
    ],
    ['U-Boot is asked for its version', [BANNER, COUNTDOWN, 'ORIGEN # version', '', BANNER], []],
    ['the journal is late', [GREETING, LATE, [95, 'systemd[1]: Started udev.'], 'login:'], []],
    ['two CPUs print out of order', [GREETING, LATE, [99.9, 'usb 1-1: new device']], []],
    ['a terminal stamped the loader', [[7, BANNER], [9, 'Starting kernel ...'], GREETING], []],
    ['the user lists old messages', [GREETING, LATE, '~ # dmesg | tail', [19, 'usb 1-1: new']], []],
  ])('when %s', (_, lines, firstLines) => {
    expect(restartsOf(lines).map(({ line }) => line)).toEqual(firstLines);
    expect(concluded(lines).boots[0].number).toBe(1);
  });

  test('follows the earlier one in time, and is quoted with its own stamps', () => {
    const lines = [GREETING, LATE, GREETING, [9, TROUBLES.failure(4000)]];
    const failure = reconcile(eventsOf(lines)).find(({ type }) => type === 'cma.alloc');
    expect(failure).toMatchObject({ boot: 2, timeUs: 109e6 });
    const finding = concluded(lines).findings.find(({ kind }) => kind.startsWith('cma.'));
    expect(finding.evidence[0]).toMatchObject({ line: 4, timeUs: 9e6 });
  });

  test("leaves a timeout unexcused by the last boot's fault", () => {
    const { findings } = concluded([GREETING, [21, MALI_FAULT], [19, TIMEOUT]]);
    expect(findings.find(({ kind }) => kind === 'gpu.timeout').severity).toBe('error');
  });

  test('keeps a failed reset that only the boot between two timeouts had', () => {
    const reset = [20, 'lima 13000000.gpu: mmu command 2 timeout'];
    const hung = [GREETING, [19, TIMEOUT], reset];
    const kindsOf = (...boots) => concluded(boots.flat()).findings.map(({ kind }) => kind);
    expect(kindsOf(hung, [GREETING, reset], hung)).toContain('gpu.reset-failed');
    expect(kindsOf(hung, hung, hung)).not.toContain('gpu.reset-failed');
  });

  test('starts the count of buffers again', () => {
    const leaks = (lines) =>
      concluded(lines).findings.filter(({ kind }) => kind === 'leak.buffers');
    const boot = (count) => [GREETING, ...TROUBLES.buffers(count)];
    expect(leaks([...boot(4), ...boot(4), ...boot(4)])).toEqual([]);
    expect(leaks([...boot(9), ...boot(4)])).toMatchObject([
      { title: 'Something leaks CMA, at 512 KiB a second' },
    ]);
  });
});

const SEVERITIES = ['error', 'warning', 'info'];

/** Repeats are counted together, so what must hold is how grave each kind is at its worst. */
function gravestOfEachKind(findings) {
  const rank = ({ severity }) => SEVERITIES.indexOf(severity);
  const leastFirst = findings.toSorted((a, b) => rank(b) - rank(a));
  return Object.fromEntries(leastFirst.map(({ kind, severity }) => [kind, severity]));
}

test.each([SEED.seed, 1, 2, 6, 7])("no boot changes another boot's findings, seed %i", (seed) => {
  const kinds = new Set();
  // A message that is worth a warning in one boot is not listed again among the lesser ones, and a
  // boot that stopped is meant to be less grave once a later one has come up.
  const exceptions = ['log.other-errors', 'boot.no-root'];
  const findingsOf = (lines) =>
    concluded(lines).findings.filter(({ kind }) => !exceptions.includes(kind));
  const property = fc.property(fc.array(troubledBoot, { minLength: 2, maxLength: 4 }), (boots) => {
    const [apart, together] = [boots.flatMap(findingsOf), findingsOf(boots.flat())];
    expect(gravestOfEachKind(together)).toEqual(gravestOfEachKind(apart));
    for (const { kind, actions } of together) {
      kinds.add(kind);
      // A cause's advice replaces that of its effects, but only in its own boot.
      const ownAdvice = apart.filter((one) => one.kind === kind).flatMap((one) => one.actions);
      for (const action of actions.filter(
        (text) => text.includes(' first: ') || text.endsWith(' first.'),
      )) {
        expect(ownAdvice).toContain(action);
      }
    }
  });
  fc.assert(property, { seed, numRuns: 700 });
  expect(kinds.size).toBeGreaterThan(35);
  expect([...kinds]).toEqual(
    expect.arrayContaining(['leak.buffers', 'gpu.timeout', 'gpu.pp-bound']),
  );
});
