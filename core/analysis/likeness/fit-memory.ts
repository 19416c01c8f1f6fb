import { alignUp, GIB, MAX_CMA_ALIGN_ORDER, MIB, PAGE_BYTES, parseBytes } from '../../base/units';
import type { BoardReport, ReportedArea } from '../../formats/events/board';
import {
  CMA_GRANULE_BYTES,
  highestFit,
  regionsOverlap,
  type Region,
} from '../../formats/profile/cma-layout';
import { MAX_CMA_AREAS } from '../../formats/profile/memory';
import type { Profile } from '../../formats/profile/schema';

type Area = Profile['cma']['areas'][number];

/** The simulator's addresses have 32 bits. */
const ADDRESS_SPACE_BYTES = 4 * GIB;
/** RAM is fitted in multiples of this. */
const RAM_GRANULE_BYTES = 256 * MIB;
/** The most that reservations at the top of RAM, which /proc/iomem leaves out, are taken to hide. */
const MAX_HIDDEN_BYTES = 64 * MIB;
/** MemTotal leaves out reservations and the kernel itself, but no more than this share of RAM. */
const MAX_UNUSABLE_SHARE = 1 / 8;

/** The board may have been booted with another `mem=` or `cma=`, or with other reserved regions. */
export function fitMemory(profile: Profile, report: BoardReport): Profile {
  const areas = fitAreas(profile.cma.areas, report.cmaAreas);
  const placed = areas.flatMap(({ base, bytes }) => (base === undefined ? [] : { base, bytes }));
  const memory = { ...profile.memory, ...spanning([fitRam(profile, report), ...placed]) };
  const { cmaMaxAlignOrder = profile.cma.maxAlignOrder } = report;
  const cma = {
    areas,
    maxAlignOrder: Math.min(cmaMaxAlignOrder, MAX_CMA_ALIGN_ORDER),
    atomicPoolBytes: sizeArgument(report, 'coherent_pool') ?? profile.cma.atomicPoolBytes,
  };
  const carveouts = placeCarveouts({ ...profile, memory }, placed);
  const heaps = fitHeaps(profile, areas, report.heaps);
  return { ...profile, memory: { ...memory, carveouts }, cma, heaps };
}

function sizeArgument({ commandLine = '' }: BoardReport, name: string): number | null {
  const word = commandLine.split(/\s+/).findLast((each) => each.startsWith(`${name}=`));
  return word ? parseBytes(word.slice(name.length + 1)) : null;
}

function fitRam({ memory }: Profile, report: BoardReport): Region {
  const { ram, usableRamBytes } = report;
  if (ram?.bytes && ram.base <= ADDRESS_SPACE_BYTES - RAM_GRANULE_BYTES) {
    const base = Math.floor(ram.base / MIB) * MIB;
    const seenBytes = alignUp(ram.base + ram.bytes - base, MIB);
    const likelySizes = [
      alignUp(sizeArgument(report, 'mem') ?? 0, MIB),
      memory.bytes,
      alignUp(seenBytes, RAM_GRANULE_BYTES),
    ];
    const bytes = likelySizes.find(
      (size) => size >= seenBytes && size - seenBytes <= MAX_HIDDEN_BYTES,
    );
    return { base, bytes: bytes ?? seenBytes };
  }
  if (!usableRamBytes) return memory;
  const unusableShare = 1 - usableRamBytes / memory.bytes;
  if (unusableShare >= 0 && unusableShare <= MAX_UNUSABLE_SHARE) return memory;
  return { base: memory.base, bytes: alignUp(usableRamBytes, RAM_GRANULE_BYTES) };
}

function spanning(regions: Region[]): Region {
  const base = Math.min(...regions.map((region) => region.base));
  const end = Math.max(...regions.map((region) => region.base + region.bytes));
  return { base, bytes: Math.min(end, ADDRESS_SPACE_BYTES) - base };
}

function fitAreas(known: Area[], reported: ReportedArea[] | undefined): Area[] {
  if (!reported) return known;
  if (!reported.length) {
    return known.slice(0, 1).map(({ base, held, ...area }) => ({ ...area, bytes: 0 }));
  }
  return reported.slice(0, MAX_CMA_AREAS).map((area, index) => {
    const same = index === 0 ? known[0] : known.slice(1).find(({ name }) => name === area.name);
    return fitArea(area, same);
  });
}

function fitArea({ name, basePfn, pages, held, heldPages }: ReportedArea, same?: Area): Area {
  const bytes = alignUp(pages * PAGE_BYTES, CMA_GRANULE_BYTES);
  const baseIfUnchanged = same?.bytes === bytes ? same.base : undefined;
  const base = basePfn === null ? baseIfUnchanged : basePfn * PAGE_BYTES;
  const { devices = [], bootAllocations = [] } = same ?? {};
  const area: Area = { name, bytes, devices, bootAllocations };
  if (base !== undefined && canHoldArea(base, bytes)) area.base = base;

  if (held) area.held = held.map((run) => ({ page: run.page, pages: run.pages }));
  // First fit fills an area from the bottom, so that is the best guess.
  else if (heldPages !== undefined) area.held = heldPages ? [{ page: 0, pages: heldPages }] : [];
  return area;
}

function canHoldArea(base: number, bytes: number): boolean {
  return base % CMA_GRANULE_BYTES === 0 && base + bytes <= ADDRESS_SPACE_BYTES;
}

/** Moves each carve-out that no longer fits to the highest free place, as the kernel would. */
function placeCarveouts(profile: Profile, areas: Region[]): Profile['memory']['carveouts'] {
  const { base, bytes, carveouts } = profile.memory;
  const canStay = (carveout: Region) =>
    carveout.base >= base &&
    carveout.base + carveout.bytes <= base + bytes &&
    !areas.some((area) => regionsOverlap(area, carveout));
  const taken = [...areas, ...carveouts.filter(canStay)];
  return carveouts.flatMap((carveout) => {
    if (canStay(carveout)) return carveout;
    const newBase = highestFit(profile, carveout.bytes, taken);
    if (newBase === null) return [];
    const moved = { ...carveout, base: newBase };
    taken.push(moved);
    return moved;
  });
}

function fitHeaps(profile: Profile, areas: Area[], names: string[] | undefined): Profile['heaps'] {
  const oldDefault = profile.cma.areas[0]?.name;
  const defaultArea = areas[0]?.name;
  const known = profile.heaps
    .map((heap) => (heap.area === oldDefault ? { ...heap, area: defaultArea } : heap))
    .filter((heap) => !heap.area || areas.some((area) => area.name === heap.area));
  if (!names) return known;

  const reported = names.map((name) => {
    if (name.startsWith('system')) return { name };
    return { name, area: areas.find((area) => area.name === name)?.name ?? defaultArea };
  });
  // Under `cma=0` the board cannot show the heap that it would have with an area.
  const isHidden = areas[0]?.bytes === 0 && names.length > 0;
  const hidden = known.filter(({ name, area }) => isHidden && area && !names.includes(name));
  return [...hidden, ...reported];
}
