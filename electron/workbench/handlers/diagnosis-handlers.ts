import type { BootId, diagnosisCalls } from '#core/presentation/api/diagnosis-calls';
import { withoutLines } from '#core/analysis/boot/boot';
import { compareBoots } from '#core/analysis/boot/compare-boots';
import type { Workbench } from '../workbench';
import type { Handlers } from './handlers';

export function diagnosisHandlers({ sides }: Workbench): Handlers<typeof diagnosisCalls> {
  return {
    async diagnose({ capture }) {
      const conclusions = await sides.byId(capture).conclude();
      return { ...conclusions, boots: conclusions.boots.map(withoutLines) };
    },

    async compareBoots({ baseline, subject }) {
      const find = async ({ capture, number }: BootId) => {
        const { boots } = await sides.byId(capture).conclude();
        return boots.find((boot) => boot.number === number);
      };
      const [before, after] = [await find(baseline), await find(subject)];
      return before && after ? compareBoots(before, after) : null;
    },
  };
}
