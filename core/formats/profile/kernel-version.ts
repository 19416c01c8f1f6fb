import type { Profile } from './schema';

/** Whether the profile's kernel is this release or a later one. */
export function kernelAtLeast(profile: Profile, major: number, minor: number): boolean {
  const [ownMajor = 0, ownMinor = 0] = profile.kernel.version.split(/\D+/).map(Number);
  return ownMajor === major ? ownMinor >= minor : ownMajor > major;
}
