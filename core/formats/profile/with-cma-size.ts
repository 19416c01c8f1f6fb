import { UserError } from '../../base/errors';
import { alignUp, formatBytes, MIB } from '../../base/units';
import { CMA_GRANULE_BYTES, placeCmaAreas } from './cma-layout';
import type { Profile } from './schema';

/**
 * The board as it boots with `cma=`: the default area is rounded up to 4 MiB and placed anew.
 * A size of 0 leaves it empty, which disables it.
 * @throws UserError if no stretch of RAM can hold it.
 */
export function withCmaBytes(profile: Profile, bytes: number): Profile {
  if (!Number.isSafeInteger(bytes) || bytes < 0) {
    throw new UserError(`${bytes} is not a CMA size; give one such as 64M`);
  }
  const roundedBytes = alignUp(bytes, CMA_GRANULE_BYTES);
  const areas = profile.cma.areas.map((area, index) => {
    const { base, ...unplaced } = area;
    return index === 0 ? { ...unplaced, bytes: roundedBytes } : area;
  });
  const resized = { ...withCmaArgument(profile, roundedBytes), cma: { ...profile.cma, areas } };
  if (placeCmaAreas(resized).includes(null)) {
    throw new UserError(
      `A CMA area of ${formatBytes(roundedBytes)} does not fit beside the other reserved regions ` +
        `in the ${formatBytes(profile.memory.bytes)} of RAM on ${profile.name}; choose a smaller size`,
    );
  }
  return resized;
}

/** Changes the command line alone, for a simulated kernel that reads it and may refuse it. */
export function withCmaArgument(profile: Profile, bytes: number): Profile {
  const otherWords = profile.kernel.commandLine.split(' ').filter((word) => !/^cma=/.test(word));
  const argument = `cma=${alignUp(bytes, CMA_GRANULE_BYTES) / MIB}M`;
  const commandLine = [...otherWords, argument].join(' ').trim();
  return { ...profile, kernel: { ...profile.kernel, commandLine } };
}
