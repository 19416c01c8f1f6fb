import type { DmaSetup } from '#core/formats/profile/exynos-gem';
import type { StepContext } from '../step-context';

export const EXYNOS_BO_NONCONTIG = 1;

export function dmaSetupOf({ board, profile }: StepContext): DmaSetup {
  return { release: board.kernel, systemMmu: board.systemMmu ?? profile.systemMmu };
}
