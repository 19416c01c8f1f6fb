import { parseKernelRelease, releaseAtLeast, seriesOf } from '../../base/kernel-release';
import { isCalibration } from './calibrated';
import type { Profile } from './schema';

export interface BoardIdentity {
  model: string;
  compatible: string[];
  kernel: string;
}

/** The machine name of every board that one kernel boots from a device tree. */
const GENERIC_MACHINE = /\(Flattened Device Tree\)/;

/** More than the releases of any one major version, so that distance counts those first. */
const MINORS_PER_MAJOR = 100;

/** Only the first compatible names the board; the others name its SoC. */
export function describesBoard(profile: Profile, board: BoardIdentity): boolean {
  const [name] = board.compatible;
  if (name && profile.compatible.length) return profile.compatible[0] === name;

  const ownNames = [name, board.model].flatMap((each) => each?.toLowerCase() || []);
  const isNamed = [profile.model, ...(profile.aliases ?? [])].some((known) =>
    ownNames.includes(known.toLowerCase()),
  );
  if (name || !GENERIC_MACHINE.test(board.model)) return isNamed;
  return isNamed && seriesOf(board.kernel) === seriesOf(profile.kernel.version);
}

/**
 * Of the profiles that describe a board, the one whose kernel is most like the board's. A calibration
 * copies the board as it once was, faults included, so it is used only where it is chosen.
 */
export function nearestProfile(board: BoardIdentity, profiles: Profile[]): Profile | undefined {
  const distance = ({ kernel }: Profile) => Math.abs(rank(kernel.version) - rank(board.kernel));
  const otherEra = ({ kernel }: Profile) =>
    Number(hasBoardFiles(kernel.version) !== hasBoardFiles(board.kernel));
  return profiles
    .filter((profile) => !isCalibration(profile) && describesBoard(profile, board))
    .sort((a, b) => otherEra(a) - otherEra(b) || distance(a) - distance(b))[0];
}

/** Exynos board files, and the device names that came with them, went in Linux 3.11. */
function hasBoardFiles(release: string): boolean {
  return !releaseAtLeast(release, 3, 11);
}

function rank(release: string): number {
  const { major = 0, minor = 0 } = parseKernelRelease(release) ?? {};
  return major * MINORS_PER_MAJOR + minor;
}
