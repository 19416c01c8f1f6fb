import { CMA_GRANULE_BYTES, placeCmaAreas } from '#core/formats/profile/cma-layout';
import { findInconsistencies } from '#core/formats/profile/consistency';
import { kernelAtLeast } from '#core/formats/profile/kernel-version';
import type { Profile } from '#core/formats/profile/schema';
import { alignUp, KIB } from '#core/base/units';

const SIZE = /^(0x[\da-f]+|0[0-7]*|\d+)([kmgt]?)/i;
const SIZE_SUFFIXES = ['', 'k', 'm', 'g', 't'];
/** Far beyond any RAM, and still exact as a number. */
const MAX_SIZE_BYTES = 2 ** 52;

/** The kernel's command line. Where a parameter is repeated, the last one counts. */
export class BootArguments {
  private readonly words: string[];

  constructor(readonly text: string) {
    this.words = text.split(/\s+/);
  }

  has(flag: string): boolean {
    return this.words.includes(flag);
  }

  values(name: string): string[] {
    const prefix = `${name}=`;
    const given = this.words.filter((word) => word.startsWith(prefix));
    return given.map((word) => word.slice(prefix.length));
  }

  value(name: string): string | undefined {
    return this.values(name).at(-1);
  }

  integer(name: string): number | undefined {
    const number = Number.parseInt(this.value(name) ?? '', 10);
    return Number.isNaN(number) ? undefined : number;
  }
}

export interface Reservation {
  /** The board as these arguments leave it. */
  profile: Profile;
  /** The size of a default area for which there was no room. The kernel goes on without it. */
  refusedBytes: number | null;
}

/** Applies `cma=SIZE`, and `cma=SIZE@BASE` on a kernel that takes a base. */
export function reserveCma(profile: Profile, bootArguments: BootArguments): Reservation {
  const request = bootArguments.value('cma');
  if (request === undefined) return { profile, refusedBytes: null };
  const [size = '', place = ''] = request.split('@');
  const bytes = alignUp(readSize(size), CMA_GRANULE_BYTES);
  const base = kernelAtLeast(profile, 3, 17) ? fixedBase(place, bytes) : undefined;
  const resized = withDefaultArea(profile, bytes, base);
  if (fits(resized)) return { profile: resized, refusedBytes: null };
  return { profile: withDefaultArea(profile, 0), refusedBytes: bytes };
}

/** "BASE-LIMIT" fixes the place only if the area fills that range. */
function fixedBase(place: string, bytes: number): number | undefined {
  const [base = 0, limit = base + bytes] = place.split('-').map(readSize);
  return base > 0 && limit === base + bytes ? base : undefined;
}

/** As the kernel reads a size: what is no number is 0, and what follows one is ignored. */
function readSize(text: string): number {
  const [, digits = '0', suffix = ''] = SIZE.exec(text) ?? [];
  const number = /^0\d/.test(digits) ? Number.parseInt(digits, 8) : Number(digits);
  return Math.min(number * KIB ** SIZE_SUFFIXES.indexOf(suffix.toLowerCase()), MAX_SIZE_BYTES);
}

function withDefaultArea(profile: Profile, bytes: number, base?: number): Profile {
  const areas = profile.cma.areas.map((area, at) => (at === 0 ? { ...area, bytes, base } : area));
  return { ...profile, cma: { ...profile.cma, areas } };
}

function fits(profile: Profile): boolean {
  const [fault] = findInconsistencies(profile);
  // The kernel's own image lies at the start of RAM.
  return !fault && placeCmaAreas(profile)[0] !== profile.memory.base;
}
