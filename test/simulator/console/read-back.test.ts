import { describe, expect, test } from 'vitest';
import { kernelAtLeast } from '#core/formats/profile/kernel-version';
import { shippedProfile, shippedWorkload, simulate } from '#test/simulator/support';
import { loggedIn, ofType, PROFILE_IDS, readBack, WORKLOAD_IDS } from './support';

/** These have no fault or failure to show, and take long to draw their pixels. */
const PIXEL_WORKLOADS = ['probe-g2d', 'g2d-gem-vs-userptr'];
const workloadIds = WORKLOAD_IDS.filter((id) => !PIXEL_WORKLOADS.includes(id));

function fields(events, type, names) {
  return ofType(events, type).map((event) => names.map((name) => event[name]));
}

/** The failures that a kernel of 5.13 or later prints: ten in five seconds, of those that could fit. */
function loggedFailures(events) {
  const sizes = new Map(fields(events, 'cma.area', ['area', 'pages']));
  let window = { startUs: -Infinity, count: 0 };
  return ofType(events, 'cma.alloc').filter(({ error, area, pages, timeUs }) => {
    if (!error || pages > sizes.get(area)) return false;
    if (timeUs - window.startUs > 5e6) window = { startUs: timeUs, count: 0 };
    return ++window.count <= 10;
  });
}

function expectSameEvents(profile, simulated, read) {
  const same = (type, names, expected = simulated) =>
    expect(fields(read, type, names), type).toEqual(fields(expected, type, names));
  const areas = (events) =>
    ofType(events, 'cma.area')
      .map(({ basePfn, pages, isDefault }) => [basePfn, pages, isDefault ?? false])
      .sort();
  expect(areas(read)).toEqual(areas(simulated));
  const logsFailures = kernelAtLeast(profile, 4, 11);
  same('cma.alloc', ['area', 'pages', 'error'], logsFailures ? loggedFailures(simulated) : []);
  same('cma.busy', ['pfn', 'pages'], kernelAtLeast(profile, 5, 12) ? [] : simulated);
  same('dma.failed', []);
  same('mmu.fault', ['mmu', 'address', 'unit']);
  same('gpu.timeout', ['unit'], profile.gpu?.driver === 'vendor' ? [] : simulated);
  same('kernel.oops', ['kind', 'message', 'symbol']);
  same('kernel.panic', ['message']);
}

describe.each(PROFILE_IDS)('the console of %s', (profileId) => {
  const profile = shippedProfile(profileId);

  test('shows every stage of its boot, and what the board is', async () => {
    const read = readBack((await loggedIn(profile)).text());
    expect(ofType(read, 'boot.stage').map(({ stage }) => stage)).toEqual(
      profile.console.ubootPrompt
        ? ['u-boot', 'autoboot', 'load', 'handover', 'kernel', 'drivers', 'root', 'init', 'login']
        : ['kernel', 'drivers', 'init', 'login'],
    );
    expect(Object.assign({}, ...ofType(read, 'kernel.info'))).toMatchObject({
      version: profile.kernel.version,
      model: profile.model,
      commandLine: profile.kernel.commandLine,
    });
  });

  test.each(workloadIds)('gives back the events of %s, and releases it', async (id) => {
    const board = await loggedIn(profile);
    const before = await board.ask('grep -v Mem /proc/meminfo; grep nr_free_cma /proc/vmstat');
    await board.ask(`run ${id}`, 300);
    expectSameEvents(profile, board.events, readBack(board.text()));
    if (ofType(board.events, 'kernel.panic').length > 0) return;

    await board.ask('release');
    const count = (type) => ofType(board.events, type).length;
    expect(count('buffer.free')).toBe(count('buffer.create'));
    // lima keeps the page tables of the last scene until its next job.
    const hasDrawn = profile.gpu?.driver === 'lima' && count('gpu.frame') > 0;
    const keptPages = hasDrawn ? 17 : 0;
    const expected = before
      .replace(/(?<=CmaFree: +)\d+/, (kib) => String(kib - 4 * keptPages))
      .replace(/(?<=nr_free_cma )\d+/, (pages) => String(pages - keptPages));
    expect(await board.ask('grep -v Mem /proc/meminfo; grep nr_free_cma /proc/vmstat')).toBe(
      expected,
    );
  });
});

test('busy ranges are read back from a kernel that logs them', async () => {
  const profile = shippedProfile('origen-linaro-3.7');
  const steps = [
    { op: 'memory.pressure', bytes: '880M', as: 'ordinary' },
    { op: 'memory.pressure', bytes: '94M', as: 'borrowed' },
    { op: 'memory.release', memory: 'ordinary' },
    { op: 'memory.pin', memory: 'borrowed', stride: '2M' },
    { op: 'gem.create', client: 'app', bytes: '4M' },
  ];
  const board = await loggedIn(profile, { busy: steps });
  await board.ask('run busy');
  expect(ofType(board.events, 'cma.busy').length).toBeGreaterThan(3);
  expectSameEvents(profile, board.events, readBack(board.text()));
});

test.each(['fragmentation', 'pinned-pages', 'gpu-hang', 'use-after-free'])(
  '%s has the same results in the console as outside it',
  async (id) => {
    const workload = shippedWorkload(id);
    const profile = shippedProfile(workload.profile);
    const board = await loggedIn(profile);
    await board.ask(`run ${id}`);
    const results = (events) => fields(events, 'step', ['summary', 'error', 'handle', 'cmaPage']);
    expect(results(board.events)).toEqual(results(simulate(workload, profile).events));
  },
);
