import { z } from 'zod';
import type { Boot } from '../../analysis/boot/boot';
import type { BootComparison } from '../../analysis/boot/compare-boots';
import type { Conclusions } from '../../analysis/diagnosis/diagnosis';
import { call, captureId } from './define';

export interface Diagnosed extends Omit<Conclusions, 'boots'> {
  boots: Boot[];
}

const bootId = z.object({ capture: captureId, number: z.number().int() });
export type BootId = z.infer<typeof bootId>;

export const diagnosisCalls = {
  /** The first call for a capture reads its file, and reports progress. Later ones are quick. */
  diagnose: call({ capture: captureId }).returns<Diagnosed>(),
  /** Null when either boot is no longer kept. */
  compareBoots: call({ baseline: bootId, subject: bootId }).returns<BootComparison | null>(),
};
