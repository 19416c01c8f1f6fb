import { z } from 'zod';
import { UserError } from '../../base/errors';
import { formatBytes, formatCount, parseBytes } from '../../base/units';
import type { Profile } from './schema';
import { clockMhz } from './timing-parameter';
import { withCmaBytes } from './with-cma-size';

/** The values that people change most often between two simulations. */
export const overridesSchema = z.object({
  cmaBytes: z.number().int().nonnegative().optional(),
  ppCount: z.number().int().min(1).max(8).optional(),
  gpuMhz: clockMhz.optional(),
});
export type Overrides = z.infer<typeof overridesSchema>;

const RULES: Record<keyof Overrides, string> = {
  cmaBytes: 'The CMA size must be a whole number of bytes.',
  ppCount: 'The number of PPs must be a whole number from 1 to 8.',
  gpuMhz: `The GPU clock must be from ${clockMhz.minValue} to ${clockMhz.maxValue} MHz.`,
};

/** @throws UserError with the rule that a value breaks. */
export function checkedOverrides(overrides: Overrides): Overrides {
  const [issue] = overridesSchema.safeParse(overrides).error?.issues ?? [];
  if (issue) throw new UserError(RULES[issue.path[0] as keyof Overrides]);
  return overrides;
}

/** "64M", "cma=64M" or "64", as nobody means an area of 64 bytes. An empty text gives no size. */
export function parseCmaSize(text: string): number | undefined {
  if (!text) return undefined;
  const bytes = parseBytes(text.replace(/^cma=/i, '').replace(/^\d{1,4}$/, '$&M'));
  if (bytes === null) throw new UserError(`"${text}" is not a CMA size. Write it as 64M.`);
  return bytes;
}

export function withOverrides(profile: Profile, overrides: Overrides): Profile {
  const { cmaBytes, ppCount, gpuMhz } = checkedOverrides(overrides);
  const sized = cmaBytes === undefined ? profile : withCmaBytes(profile, cmaBytes);
  if (ppCount === undefined && gpuMhz === undefined) return sized;
  if (!profile.gpu) throw new UserError(`${profile.name} has no GPU to change.`);
  const gpu = {
    ...profile.gpu,
    ppCount: ppCount ?? profile.gpu.ppCount,
    clocksMhz: gpuMhz === undefined ? profile.gpu.clocksMhz : [gpuMhz],
  };
  return { ...sized, gpu };
}

/** "CMA 64 MiB, 2 PPs", or "" when nothing is changed. */
export function describeOverrides({ cmaBytes, ppCount, gpuMhz }: Overrides): string {
  const parts = [];
  if (cmaBytes !== undefined) parts.push(`CMA ${formatBytes(cmaBytes)}`);
  if (ppCount !== undefined) parts.push(formatCount(ppCount, 'PP'));
  if (gpuMhz !== undefined) parts.push(`${gpuMhz} MHz`);
  return parts.join(', ');
}
