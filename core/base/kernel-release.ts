/** The part of a kernel's release that decides how it behaves. */
export interface KernelVersion {
  major: number;
  minor: number;
  sublevel: number;
}

/** "3.7.0-linaro" → 3, 7, 0. Null for text that does not begin with a version. */
export function parseKernelRelease(release: string): KernelVersion | null {
  const match = /^(\d+)\.(\d+)(?:\.(\d+))?/.exec(release);
  return (
    match && { major: Number(match[1]), minor: Number(match[2]), sublevel: Number(match[3] ?? 0) }
  );
}

/** "6.12.121+" → "6.12" */
export function seriesOf(release: string): string | null {
  const series = parseKernelRelease(release);
  return series && `${series.major}.${series.minor}`;
}

/** Whether a release is of this series or a later one. One that cannot be read is not. */
export function releaseAtLeast(release: string, major: number, minor: number): boolean {
  const own = parseKernelRelease(release);
  if (!own) return false;
  return own.major === major ? own.minor >= minor : own.major > major;
}

/** Whether a release is of an earlier series than this. One that cannot be read is not. */
export function releaseBefore(release: string, major: number, minor: number): boolean {
  return parseKernelRelease(release) !== null && !releaseAtLeast(release, major, minor);
}
