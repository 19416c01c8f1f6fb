import { PAGE_BYTES } from '#core/base/units';
import { CmaArea } from '#simulator/memory/cma/cma-area';
import { VmaOffsetManager } from '#simulator/memory/drm/vma-offset-manager';
import { Random } from '#simulator/engine/random';
import { SimulatedBoard } from '#simulator/run/simulated-board';
import { shippedProfile } from '#test/simulator/support';

const FEW = 1000;
const MANY = 100_000;
const LIMIT = 3;
const ROUNDS = 7;
const NS_PER_MS = 1e6;

/** Sets up that many live buffers, and returns an operation on the nth of them. */
type Scenario = (live: number) => (nth: number) => void;

/** Buffers of 2 and 3 pages, so that alignment leaves a useless hole behind half of them. */
const pagesOf = (nth: number) => 2 + (nth % 2);

const cmaAllocation: Scenario = (live) => {
  const area = new CmaArea({ name: 'reserved', basePfn: 0, pages: 4 * MANY });
  const allocate = (nth: number) => area.allocate(pagesOf(nth), 2).page!;
  const pages = Int32Array.from({ length: live }, (_, nth) => allocate(nth));
  return (nth) => {
    area.release(pages[nth], pagesOf(nth));
    pages[nth] = allocate(nth);
  };
};

const gemAllocation: Scenario = (live) => {
  const profile = shippedProfile('odroid-u3', {
    // Its address space has no room for so many buffers.
    systemMmu: false,
    cma: { areas: [{ name: 'reserved', bytes: '1600M' }] },
  });
  const file = new SimulatedBoard({ profile, seed: 1, onEvent() {} }).process.client('app');
  const create = (nth: number) => {
    const request = { bytes: pagesOf(nth) * PAGE_BYTES, label: 'buffer', contiguous: true };
    return file.adopt(file.device.create(request));
  };
  const handles = Int32Array.from({ length: live }, (_, nth) => create(nth));
  return (nth) => {
    file.closeHandle(handles[nth]);
    handles[nth] = create(nth);
  };
};

const offsetLookup: Scenario = (live) => {
  const manager = new VmaOffsetManager<number>();
  const offsets = Int32Array.from({ length: live }, (_, nth) => manager.add(nth, pagesOf(nth))!);
  return (nth) => {
    if (manager.lookup(offsets[nth] + 1, 1) !== nth) throw new Error('The wrong buffer was found');
  };
};

/** The best of several rounds, with the two sizes taking turns, on buffers picked at random. */
function compare(name: string, scenario: Scenario, operations: number) {
  const random = new Random(1);
  const [few, many] = [FEW, MANY].map((live) => ({ live, operate: scenario(live), ns: Infinity }));
  for (let round = 0; round < ROUNDS; round++) {
    for (const side of [few, many]) {
      const picks = Int32Array.from({ length: operations }, () => random.next() * side.live);
      const startMs = performance.now();
      for (const nth of picks) side.operate(nth);
      side.ns = Math.min(side.ns, ((performance.now() - startMs) * NS_PER_MS) / operations);
    }
  }
  return {
    name: `${name} among 100,000 buffers`,
    value: many.ns,
    baseline: few.ns,
    baselineName: 'among 1,000',
    unit: 'ns',
    limit: LIMIT,
  };
}

export default async () => [
  compare('CMA release and allocation', cmaAllocation, 100_000),
  compare('GEM close and create', gemAllocation, 30_000),
  compare('mmap offset lookup', offsetLookup, 1_000_000),
];
