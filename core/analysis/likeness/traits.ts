import { seriesOf } from '../../base/kernel-release';
import { formatBytes, formatCount, formatHex, PAGE_BYTES, totalPages } from '../../base/units';
import type { Trait } from '../../formats/capture/likeness';
import { ABSENT, type BoardReport } from '../../formats/events/board';
import type { Overrides } from '../../formats/profile/overrides';
import type { Profile } from '../../formats/profile/schema';
import { describeSoc } from '../../formats/profile/socs';

const NONE = 'none';
export const HELD_TRAIT = 'CMA held at the start';

/**
 * Each property of a simulated board, and whether the real one reported it.
 * @param profile As fitted to the report, and with the overrides applied.
 */
export function traitsOf(
  profile: Profile,
  report: BoardReport,
  overrides: Overrides = {},
): Trait[] {
  const { kernel, cpu, memory, timing } = profile;
  const calibrated = Object.values(timing).filter(({ origin }) => origin === 'calibrated').length;
  return [
    trait('SoC', describeSoc(profile), report.soc),
    trait('Kernel', `Linux ${kernel.version}`, seriesOf(report.kernel ?? '') ?? undefined),
    trait('CPU cores', String(cpu.cores), report.cores),
    trait('RAM', formatBytes(memory.bytes), report.ram ?? report.usableRamBytes),
    ...cmaTraits(profile, report, overrides),
    trait('dma-buf heaps', list(profile.heaps.map(({ name }) => name)), report.heaps),
    trait('DRM devices', list(profile.drmDevices), report.drmDevices),
    trait('System MMU', profile.systemMmu ? 'on' : 'off', report.systemMmu),
    ...gpuTraits(profile, report, overrides),
    ...mediaTraits(profile, report),
    trait('Timings', `the profile's, ${calibrated || 'none'} of them calibrated`, undefined),
  ];
}

/** For a terminal: "Detected: Kernel (Linux 6.12), RAM (768 MiB)." and the like. */
export function describeTraits(traits: Trait[]): string[] {
  const headings = { detected: 'Detected', chosen: 'Chosen', assumed: 'Assumed' };
  return Object.entries(headings).flatMap(([origin, heading]) => {
    const own = traits.filter((each) => each.origin === origin);
    const words = own.map(({ name, value }) => `${name} (${value})`);
    return own.length ? `${heading}: ${words.join(', ')}.` : [];
  });
}

function trait(name: string, value: string, reported: unknown, chosen?: number): Trait {
  if (chosen !== undefined) return { name, value, origin: 'chosen' };
  return { name, value, origin: reported === undefined ? 'assumed' : 'detected' };
}

function list(words: string[]): string {
  return words.join(', ') || NONE;
}

function cmaTraits({ cma }: Profile, report: BoardReport, { cmaBytes }: Overrides): Trait[] {
  const areas = cma.areas.filter(({ bytes }) => bytes > 0);
  const sizes = areas.map(({ bytes, base }) =>
    base === undefined ? formatBytes(bytes) : `${formatBytes(bytes)} at ${formatHex(base)}`,
  );
  // A total that only the profile divides, or a size that had to be rounded, is not the board's word.
  const isExact = report.cmaAreas?.every(
    ({ pages, basePfn }, index, all) =>
      pages * PAGE_BYTES === cma.areas[index]?.bytes && (basePfn !== null || all.length === 1),
  );
  const layout = trait('CMA areas', list(sizes), isExact || undefined, cmaBytes);
  if (!areas.length) return [layout];

  const alignment = formatBytes(2 ** cma.maxAlignOrder * PAGE_BYTES);
  return [
    layout,
    ...heldTraits(report),
    trait('CMA alignment', `up to ${alignment}`, report.cmaMaxAlignOrder),
  ];
}

function heldTraits({ cmaAreas = [] }: BoardReport): Trait[] {
  const [{ held, heldPages } = {}] = cmaAreas;
  if (held) {
    const pages = totalPages(cmaAreas.flatMap((area) => area.held ?? []));
    return [trait(HELD_TRAIT, `${formatCount(pages, 'page')}, each in its place`, held)];
  }
  if (heldPages === undefined)
    return [trait(HELD_TRAIT, "the profile's boot allocations", undefined)];
  return [
    trait(HELD_TRAIT, formatCount(heldPages, 'page'), heldPages),
    trait('Places of those pages', 'the bottom of the area', undefined),
  ];
}

function gpuTraits({ gpu }: Profile, report: BoardReport, overrides: Overrides): Trait[] {
  const driver = trait('Mali driver', gpu?.driver ?? NONE, report.gpu);
  if (!gpu) return [driver];
  const reported = report.gpu === ABSENT ? undefined : report.gpu;
  const clocks = `${gpu.clocksMhz.join(', ')} MHz${gpu.governor ? `, ${gpu.governor}` : ''}`;
  return [
    driver,
    trait('Pixel processors', String(gpu.ppCount), reported?.ppCount, overrides.ppCount),
    trait('GPU clocks', clocks, reported?.clocksMhz, overrides.gpuMhz),
  ];
}

function mediaTraits({ g2d, display }: Profile, report: BoardReport): Trait[] {
  const reportedG2d = report.g2d === ABSENT ? undefined : report.g2d;
  const reportedMode = report.display === ABSENT ? undefined : report.display;
  const traits = [trait('G2D route', g2d?.route.toUpperCase() ?? NONE, report.g2d)];
  if (g2d) traits.push(trait('G2D clock', `${g2d.clockMhz} MHz`, reportedG2d?.clockMhz));
  if (!display) return [...traits, trait('Display', NONE, report.display)];
  return [
    ...traits,
    trait('Display size', `${display.width}×${display.height}`, reportedMode?.width),
    trait('Display refresh', `${display.refreshHz} Hz`, reportedMode?.refreshHz),
  ];
}
