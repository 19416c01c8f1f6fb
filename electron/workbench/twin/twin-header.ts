import type { Profile } from '#core/formats/profile/schema';
import { TWIN_TARGET } from '#core/analysis/what-if/twin-score';
import type { HeaderFields } from '../storage/capture-writer';

/** @param title That of the capture which the twin follows. */
export function twinHeader(title: string, profile: Profile): HeaderFields {
  return {
    origin: 'simulated',
    title: `twin of ${title}`,
    target: TWIN_TARGET,
    board: profile.name,
    kernel: profile.kernel.version,
    profile,
  };
}
