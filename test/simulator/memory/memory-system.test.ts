import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FIRST_OFFSET_PAGE, OFFSET_SPACE_PAGES } from '#simulator/memory/drm/vma-offset-manager';
import { runStep } from '#simulator/run/steps/run-step';
import { bootBoard, shippedProfile } from '../support';

const CLIENTS = ['a', 'b', 'c'];
const MAX_STEPS = 120;

const client = fc.constantFrom(...CLIENTS);
const bytes = fc.constantFrom(0, 1, 8192, 70_000, 1 << 20, 3_110_400, 8_294_400);
/** Stands for the label of some earlier step of the right kind, open or long closed. */
const earlier = fc.nat(6);
const LABEL_FIELDS = ['handle', 'name', 'fd', 'map', 'memory', 'pin'];

const step = (op, makes, fields) => fc.record(fields).map((rest) => ({ op, makes, ...rest }));
const anyStep = fc.oneof(
  step('client.open', null, { client, device: fc.constantFrom('exynos', 'vgem', 'lima') }),
  step('client.close', null, { client }),
  {
    weight: 4,
    arbitrary: step('gem.create', 'handle', { client, bytes, contiguous: fc.boolean() }),
  },
  step('dumb.create', 'handle', {
    client,
    width: fc.nat(900),
    height: fc.nat(900),
    bpp: fc.nat(32),
  }),
  step('gem.close', null, { handle: earlier }),
  step('gem.flink', 'name', { handle: earlier }),
  step('gem.open', 'handle', { client, name: earlier }),
  step('gem.mmap', 'map', { handle: earlier, bytes, offset: fc.constantFrom(0, 8192) }),
  step('munmap', null, { map: earlier }),
  { weight: 3, arbitrary: step('prime.export', 'fd', { handle: earlier }) },
  { weight: 3, arbitrary: step('prime.import', 'handle', { client, fd: earlier }) },
  step('heap.alloc', 'fd', { bytes, heap: fc.constantFrom('cma', 'system') }),
  step('fd.mmap', 'map', { fd: earlier, bytes }),
  step('fd.close', null, { fd: earlier }),
  step('memory.pressure', 'memory', { bytes: fc.constantFrom(8 << 20, 24 << 20) }),
  step('memory.release', null, { memory: earlier }),
  step('memory.pin', 'pin', { memory: earlier, stride: fc.constant(4 << 20) }),
  step('memory.unpin', null, { pin: earlier }),
);

/** Runs the steps, and returns the labels that they made, by kind. */
function play(board, steps) {
  const labels = Object.fromEntries(LABEL_FIELDS.map((kind) => [kind, []]));
  for (const [index, { makes, ...fields }] of steps.entries()) {
    const kind = LABEL_FIELDS.find((field) => field in fields);
    if (kind && labels[kind].length === 0) continue;
    if (kind) fields[kind] = labels[kind].at(-1 - (fields[kind] % labels[kind].length));
    if (makes) labels[makes].push((fields.as = `x${index}`));
    runStep(board, fields, index);
  }
  return labels;
}

function closeEverything(board, labels) {
  const steps = [
    ...labels.map.map((map) => ({ op: 'munmap', map })),
    ...labels.fd.map((fd) => ({ op: 'fd.close', fd })),
    ...CLIENTS.map((name) => ({ op: 'client.close', client: name })),
    ...labels.memory.map((memory) => ({ op: 'memory.release', memory })),
    ...labels.pin.map((pin) => ({ op: 'memory.unpin', pin })),
  ];
  for (const each of steps) runStep(board, each, 0);
}

function countSharedPages({ memory, process, profile }, labels) {
  const users = new Uint8Array((profile.memory.base + profile.memory.bytes) / 4096);
  let shared = 0;
  const use = (pfn) => (shared += users[pfn]++);
  for (const buffer of memory.buffers.live) {
    for (const { pfn, pages } of buffer.segments) for (let n = 0; n < pages; n++) use(pfn + n);
  }
  for (const label of labels.memory) {
    const movable = process.labels.memory.find(label);
    if (movable && !movable.isReleased) movable.frames.forEach(use);
  }
  return shared;
}

function freeMemory({ memory }) {
  return [memory.pages.freePages, ...memory.cma.areas.map((area) => area.idlePages)];
}

/** So little that the pressure steps reach CMA. */
const small = { memory: { base: '0x40000000', bytes: '96M' } };
const cma = { areas: [{ name: 'reserved', bytes: '24M' }] };

test.each(['qemu-exynos4210', 'origen-mainline', 'origen-linaro-3.7'])(
  'on %s, no sequence of calls leaks, overlaps or frees twice',
  (id) => {
    const profile = shippedProfile(id, { ...small, cma });
    const steps = fc.array(anyStep, { maxLength: MAX_STEPS, size: 'max' });
    const property = fc.property(steps, (list) => {
      const { board, of } = bootBoard(profile);
      const atBoot = freeMemory(board);
      const labels = play(board, list);
      expect(countSharedPages(board, labels)).toBe(0);

      closeEverything(board, labels);
      expect(freeMemory(board)).toEqual(atBoot);
      const ids = (type) => of(type).map(({ buffer, holder }) => `${buffer} ${holder}`);
      expect(ids('buffer.free').sort()).toEqual(ids('buffer.create').sort());
      expect(ids('buffer.drop').sort()).toEqual(ids('buffer.hold').sort());
      for (const { offsets, names } of Object.values(board.memory.drmDevices)) {
        expect(offsets.findRoom(OFFSET_SPACE_PAGES)).toBe(FIRST_OFFSET_PAGE);
        expect([...names.entries()]).toEqual([]);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  },
);
