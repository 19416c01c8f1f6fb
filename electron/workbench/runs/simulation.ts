import { describeOverrides, withOverrides, type Overrides } from '#core/formats/profile/overrides';
import type { Profile } from '#core/formats/profile/schema';
import type { Workload } from '#core/formats/workload/schema';
import type { HeaderFields } from '../storage/capture-writer';

export interface Simulation {
  workload: Workload;
  profile: Profile;
  seed: number;
}

/** The header holds the profile as changed, so that the capture alone can repeat the run. */
export function planSimulation(
  { workload, profile, seed }: Simulation,
  overrides: Overrides,
): HeaderFields & Simulation {
  const changes = describeOverrides(overrides);
  return {
    origin: 'simulated',
    title: changes ? `${workload.name} (${changes})` : workload.name,
    target: 'sim',
    board: profile.name,
    kernel: profile.kernel.version,
    profile: withOverrides(profile, overrides),
    workload,
    seed,
  };
}
