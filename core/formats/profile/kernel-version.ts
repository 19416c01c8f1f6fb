import { releaseAtLeast } from '../../base/kernel-release';
import type { Profile } from './schema';

/** Whether the profile's kernel is this release or a later one. */
export function kernelAtLeast(profile: Profile, major: number, minor: number): boolean {
  return releaseAtLeast(profile.kernel.version, major, minor);
}
