import { KIB, MIB } from '#core/base/units';
import { memoryLabelKinds } from '#core/formats/workload/memory-steps';
import { Random } from '#simulator/engine/random';

const SIZES = [
  0,
  1,
  4 * KIB,
  8 * KIB,
  20_000,
  300 * KIB,
  MIB,
  3 * MIB,
  5 * MIB,
  12 * MIB,
  40 * MIB,
];
const MAP_SIZES = [0, 100, 4 * KIB, 4 * KIB, 8 * KIB, 64 * KIB, 2 * MIB];
const CLIENTS = ['app', 'compositor', 'renderer'];

/**
 * A client with two handles to one buffer gets either from an import, by kernel addresses. Only
 * gem.open makes a second handle, so it has a client of its own, which never imports.
 */
const NAME_OPENER = 'viewer';

/** How often labels are drawn from the latest few, which are likelier to be alive. */
const RECENT_LABELS = 4;

/** Steps of every memory op, whose labels may be of things that have failed or been closed. */
export function randomSteps(seed, count) {
  const random = new Random(seed);
  const pick = (items) => items[Math.floor(random.next() * items.length)];
  const labels = Object.fromEntries(Object.values(memoryLabelKinds).map((kind) => [kind, []]));
  const label = (kind) => pick(pick([labels[kind], labels[kind].slice(-RECENT_LABELS)]));
  const client = () => pick(CLIENTS);
  const pattern = () => pick([0, 1, 0xfffffff0]);

  const makers = {
    'client.open': () => ({ client: client(), device: pick(['exynos', 'vgem', 'vgem', 'lima']) }),
    'client.close': () => ({ client: pick([...CLIENTS, NAME_OPENER]) }),
    'gem.create': () => ({ client: client(), bytes: pick(SIZES), contiguous: pick([true, false]) }),
    'dumb.create': () => ({
      client: client(),
      width: pick([0, 33, 640, 1920]),
      height: pick([1, 480, 1080]),
      bpp: pick([1, 12, 32]),
    }),
    'gem.close': () => ({ handle: label('handle') }),
    'gem.flink': () => ({ handle: label('handle') }),
    'gem.open': () => ({ client: NAME_OPENER, name: label('name') }),
    'gem.mmap': () => ({
      handle: label('handle'),
      bytes: pick(MAP_SIZES),
      offset: pick([0, 0, 0, 100]),
    }),
    munmap: () => ({ map: label('map') }),
    'prime.export': () => ({ handle: label('handle') }),
    'prime.import': () => ({ client: client(), fd: label('fd') }),
    'heap.alloc': () => ({ bytes: pick(SIZES), heap: pick(['cma', 'cma', 'reserved', 'none']) }),
    'fd.mmap': () => ({ fd: label('fd'), bytes: pick(MAP_SIZES) }),
    'fd.close': () => ({ fd: label('fd') }),
    'map.fill': () => ({ map: label('map'), pattern: pattern() }),
    'map.check': () => ({ map: label('map'), pattern: pattern() }),
    'memory.pressure': () => ({ bytes: pick([0, 4 * KIB, MIB]) }),
    'memory.release': () => ({ memory: label('memory') }),
    'memory.pin': () => ({ memory: label('memory'), stride: pick([0, 64 * KIB]) }),
    'memory.unpin': () => ({ pin: label('pin') }),
  };
  const common = Object.keys(makers).filter((op) => !/^(client|memory)\./.test(op));
  const ops = [...Object.keys(makers), ...common, ...common];

  const steps = [];
  while (steps.length < count) {
    const op = pick(ops);
    const step = { op, ...makers[op]() };
    if (Object.values(step).includes(undefined)) continue;
    const kind = memoryLabelKinds[op];
    if (kind) labels[kind].push((step.as = `${kind}${steps.length}`));
    steps.push(step);
    // Pages that CMA has just released may be reused for anything, and a pin would then block it.
    if (op === 'memory.pin') steps.push({ op: 'memory.unpin', pin: step.as });
  }
  return steps;
}
