import { fitProfile } from '#core/analysis/likeness/fit-profile';
import { traitsOf } from '#core/analysis/likeness/traits';
import type { BoardReport } from '#core/formats/events/board';
import { describeOverrides, withOverrides, type Overrides } from '#core/formats/profile/overrides';
import type { Profile } from '#core/formats/profile/schema';
import type { Workload } from '#core/formats/workload/schema';
import type { HeaderFields } from '../storage/capture-writer';

export interface Simulation {
  workload: Workload;
  profile: Profile;
  seed: number;
}

/** A board as it was found, for a simulation to start from. */
export interface FoundBoard {
  /** The board's address, or the capture that describes the board. */
  source: string;
  report: BoardReport;
}

/**
 * The user's overrides outrank the board, and the board outranks the profile. The header holds the
 * profile as changed, so that the capture alone can repeat the run.
 */
export function planSimulation(
  { workload, profile: written, seed }: Simulation,
  overrides: Overrides,
  found?: FoundBoard,
): HeaderFields & Simulation {
  const profile = withOverrides(found ? fitProfile(written, found.report) : written, overrides);
  const changes = describeOverrides(overrides);
  return {
    origin: 'simulated',
    title: changes ? `${workload.name} (${changes})` : workload.name,
    target: 'sim',
    board: profile.name,
    kernel: profile.kernel.version,
    profile,
    like: found && { source: found.source, traits: traitsOf(profile, found.report, overrides) },
    workload,
    seed,
  };
}
