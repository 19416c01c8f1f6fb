import { CMA_GRANULE_BYTES, regionsOverlap, type Region } from '#core/formats/profile/cma-layout';
import { profileSchema, type Profile } from '#core/formats/profile/schema';
import { alignUp, GIB, MIB, PAGE_BYTES } from '#core/base/units';
import { nameAreas } from './name-areas';
import type { BoardFacts } from './board-facts';

const EXYNOS4_RAM = { base: 0x40000000, bytes: GIB };
/** RAM is fitted in multiples of this; reservations at its top hide the true end. */
const RAM_GRANULE_BYTES = 256 * MIB;
const SOC_DEFAULTS = {
  exynos4210: { cores: 2, mhz: 1200, gpuMhz: [160, 267], g2dMhz: 267 },
  exynos4412: { cores: 4, mhz: 1400, gpuMhz: [160, 267, 350, 440], g2dMhz: 200 },
};
const MALI_400_MP4_PP_COUNT = 4;
const MAX_ID_LENGTH = 60;

export interface ProfileChoice {
  profile: Profile;
  /** No profile is this board's, so one was made from what it reports. */
  drafted: boolean;
}

export function chooseProfile(board: BoardFacts, profiles: Profile[]): ProfileChoice {
  const [own] = profiles
    .filter((profile) => describes(profile, board))
    .sort((a, b) => kernelDistance(a, board) - kernelDistance(b, board));
  return { profile: fitCma(own ?? draftProfile(board), board), drafted: !own };
}

/** Only the first compatible names the board; the others name its SoC. */
function describes(profile: Profile, { model, compatible: [name] }: BoardFacts): boolean {
  if (name && profile.compatible.length) return profile.compatible[0] === name;
  return model !== '' && profile.model.toLowerCase() === model.toLowerCase();
}

function kernelDistance(profile: Profile, board: BoardFacts): number {
  const rank = (release: string) => {
    const [major = 0, minor = 0] = release.split(/\D+/).map(Number);
    return major * 100 + minor;
  };
  return Math.abs(rank(profile.kernel.version) - rank(board.kernel));
}

function draftProfile(board: BoardFacts): Profile {
  const soc = /4[24]12|4x12/i.test([board.model, ...board.compatible].join())
    ? 'exynos4412'
    : 'exynos4210';
  const defaults = SOC_DEFAULTS[soc];
  const name = board.model || 'Unknown board';
  const slug = (board.compatible[0] ?? name).toLowerCase().replace(/\W+/g, '-');
  const [, device, baud] = /\bconsole=(tty[A-Z]+\d+)(?:,([1-9]\d*))?/.exec(board.commandLine) ?? [];
  const defaultArea = nameAreas(board)[0]?.name ?? 'reserved';

  return profileSchema.parse({
    id: `draft-${slug}`.slice(0, MAX_ID_LENGTH),
    name: `${name} (draft)`,
    description: `Drafted from what the board reports. The rest is assumed from an ${soc}.`,
    soc,
    model: board.model,
    compatible: board.compatible,
    cpu: { cores: board.cores ?? defaults.cores, mhz: board.cpuMhz ?? defaults.mhz },
    kernel: {
      version: /^\d+\.\d+/.exec(board.kernel)?.[0] ?? '6.1',
      android: board.android,
      commandLine: board.commandLine,
    },
    memory: draftRam(board),
    cma: { areas: [{ name: defaultArea, bytes: 0 }] },
    drmDevices: board.drmDevices,
    heaps: board.heaps.map((heap) =>
      heap.startsWith('system') ? { name: heap } : { name: heap, area: defaultArea },
    ),
    gpu: board.gpuDriver && {
      driver: board.gpuDriver,
      ppCount: MALI_400_MP4_PP_COUNT,
      clocksMhz: board.gpuClocksMhz.length ? board.gpuClocksMhz : defaults.gpuMhz,
    },
    systemMmu: board.systemMmu ?? false,
    g2d: board.g2dRoute && { route: board.g2dRoute, clockMhz: defaults.g2dMhz },
    console: { device, baud: baud && Number(baud) },
  });
}

function draftRam({ ram, usableRamBytes }: BoardFacts): Region {
  const fits = ram && ram.base + ram.bytes <= 4 * GIB;
  const base = fits ? ram.base : EXYNOS4_RAM.base;
  const bytes = fits ? ram.bytes : (usableRamBytes ?? EXYNOS4_RAM.bytes);
  return { base, bytes: Math.min(alignUp(bytes, RAM_GRANULE_BYTES), 4 * GIB - base) };
}

/** The board may have been booted with another `cma=`, or with other reserved regions. */
function fitCma(profile: Profile, board: BoardFacts): Profile {
  if (board.cmaTotalPages === null) return profile;
  const known = profile.cma.areas;
  const reported = nameAreas(board, profile).map(({ name, basePfn, pages }, index) => {
    const same = index === 0 ? known[0] : known.find((area) => area.name === name);
    const bytes = alignUp(pages * PAGE_BYTES, CMA_GRANULE_BYTES);
    const baseIfUnchanged = same?.bytes === bytes ? same.base : undefined;
    const base = basePfn === null ? baseIfUnchanged : basePfn * PAGE_BYTES;
    const { devices = [], bootAllocations = [] } = same ?? {};
    return { name, ...(base === undefined ? {} : { base }), bytes, devices, bootAllocations };
  });
  const disabled = known.slice(0, 1).map(({ base, ...area }) => ({ ...area, bytes: 0 }));
  const areas = reported.length ? reported : disabled;

  const placed = areas.flatMap((area) => ('base' in area ? [area as Region] : []));
  const end = Math.max(...[profile.memory, ...placed].map(({ base, bytes }) => base + bytes));
  const carveouts = profile.memory.carveouts.filter(
    (carveout) => !placed.some((area) => regionsOverlap(area, carveout)),
  );
  const heaps = profile.heaps
    .map((heap) => (heap.area === known[0]?.name ? { ...heap, area: areas[0]?.name } : heap))
    .filter((heap) => !heap.area || areas.some((area) => area.name === heap.area));
  return {
    ...profile,
    kernel: { ...profile.kernel, commandLine: board.commandLine || profile.kernel.commandLine },
    memory: { ...profile.memory, bytes: end - profile.memory.base, carveouts },
    cma: { ...profile.cma, areas },
    heaps,
  };
}
