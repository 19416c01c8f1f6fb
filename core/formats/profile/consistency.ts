import type { JsonPath } from '../../base/text/json-document';
import { formatBytes, formatHex, GIB, PAGE_BYTES } from '../../base/units';
import { CMA_GRANULE_BYTES, placeCmaAreas, regionsOverlap, type Region } from './cma-layout';
import type { Profile } from './schema';

export interface Inconsistency {
  path: JsonPath;
  cause: string;
}

const ADDRESS_SPACE_BYTES = 4 * GIB;

/** Fields that are each valid alone, but do not make a board together. */
export function* findInconsistencies(profile: Profile): Generator<Inconsistency> {
  yield* checkRam(profile);
  yield* checkNames(profile.cma.areas, ['cma', 'areas']);
  yield* checkNames(profile.memory.carveouts, ['memory', 'carveouts']);
  yield* checkNames(profile.heaps, ['heaps']);
  yield* checkAreas(profile);
  yield* checkRegions(profile);
  yield* checkHeaps(profile);
  yield* checkGpuMemory(profile);
  yield* checkRates(profile);
}

function* checkRam({ memory }: Profile): Generator<Inconsistency> {
  if (memory.bytes === 0 || memory.base + memory.bytes > ADDRESS_SPACE_BYTES) {
    yield { path: ['memory', 'bytes'], cause: 'RAM must have a size, and end by 4 GiB' };
  }
  for (const field of ['base', 'bytes'] as const) {
    if (memory[field] % PAGE_BYTES) {
      yield { path: ['memory', field], cause: 'expected a multiple of the 4 KiB page' };
    }
  }
}

function* checkNames(items: { name: string }[], path: JsonPath): Generator<Inconsistency> {
  const seen = new Set<string>();
  for (const [index, { name }] of items.entries()) {
    if (seen.has(name)) yield { path: [...path, index, 'name'], cause: `"${name}" is used twice` };
    seen.add(name);
  }
}

function* checkAreas(profile: Profile): Generator<Inconsistency> {
  const owners = new Map<string, string>();
  for (const [index, area] of profile.cma.areas.entries()) {
    const path = ['cma', 'areas', index];
    for (const field of ['base', 'bytes'] as const) {
      if ((area[field] ?? 0) % CMA_GRANULE_BYTES) {
        yield { path: [...path, field], cause: 'the kernel needs a multiple of 4 MiB' };
      }
    }
    for (const [position, device] of area.devices.entries()) {
      const owner = owners.get(device);
      const cause = `"${device}" already has the area "${owner}"`;
      if (owner) yield { path: [...path, 'devices', position], cause };
      owners.set(device, area.name);
    }
  }
}

function* checkRegions(profile: Profile): Generator<Inconsistency> {
  const { memory, cma } = profile;
  const bases = placeCmaAreas(profile);
  const regions = [
    ...memory.carveouts.map((region, at) => ({ ...region, path: ['memory', 'carveouts', at] })),
    ...cma.areas.map((area, at) => ({ ...area, base: bases[at], path: ['cma', 'areas', at] })),
  ];
  const earlier: (Region & { name: string })[] = [];
  for (const { name, base, bytes, path } of regions) {
    if (base == null) {
      yield {
        path: [...path, 'bytes'],
        cause: `no free stretch of RAM holds ${formatBytes(bytes)}`,
      };
      continue;
    }
    const region = { name, base, bytes };
    if (base < memory.base || base + bytes > memory.base + memory.bytes) {
      yield { path, cause: `${span(region)} lies outside RAM, which is ${span(memory)}` };
    }
    const other = earlier.find((candidate) => regionsOverlap(candidate, region));
    if (other) yield { path, cause: `${span(region)} overlaps "${other.name}" at ${span(other)}` };
    earlier.push(region);
  }
}

function* checkHeaps({ heaps, cma }: Profile): Generator<Inconsistency> {
  const names = cma.areas.map((area) => area.name);
  for (const [index, { area }] of heaps.entries()) {
    if (area === undefined || names.includes(area)) continue;
    const cause = `no CMA area is named "${area}"; there are: ${names.join(', ')}`;
    yield { path: ['heaps', index, 'area'], cause };
  }
}

function* checkGpuMemory({ gpu, memory }: Profile): Generator<Inconsistency> {
  const lacks = (name: string) => !memory.carveouts.some((carveout) => carveout.name === name);
  const remedy = (name: string) => `add a region named "${name}" to memory.carveouts`;
  if (gpu?.driver === 'vendor' && (gpu.allocator ?? 'os') !== 'os' && lacks('mali')) {
    const cause = `the ${gpu.allocator} allocator hands out dedicated memory; ${remedy('mali')}`;
    yield { path: ['gpu', 'allocator'], cause };
  }
  if (gpu?.ump?.backend === 'dedicated' && lacks('ump')) {
    const cause = `this back end hands out dedicated memory; ${remedy('ump')}`;
    yield { path: ['gpu', 'ump', 'backend'], cause };
  }
}

function* checkRates({ gpu, timing }: Profile): Generator<Inconsistency> {
  if (gpu?.clocksMhz.some((mhz, step, all) => mhz <= (all[step - 1] ?? 0))) {
    yield { path: ['gpu', 'clocksMhz'], cause: 'list each frequency once, slowest first' };
  }
  for (const [name, { value }] of Object.entries(timing)) {
    if (name.endsWith('MBps') && value < 1) {
      yield { path: ['timing', name, 'value'], cause: 'a bandwidth must be at least 1' };
    }
  }
}

function span({ base, bytes }: Region): string {
  return `${formatHex(base)}-${formatHex(base + bytes)}`;
}
