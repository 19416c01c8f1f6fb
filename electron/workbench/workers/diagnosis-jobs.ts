import { Diagnosis } from '#core/analysis/diagnosis/diagnosis';
import { readEvents } from '../storage/read-events';
import type { JobContext } from './job';

export const diagnosisJobs = {
  async diagnose({ path }: { path: string }, { progress }: JobContext) {
    const diagnosis = new Diagnosis();
    await readEvents(path, { onEvent: (event) => diagnosis.add(event), onProgress: progress });
    return diagnosis.conclude();
  },
};
