import { z } from 'zod';
import { asJob } from '../../capture/gpu-track';
import type { Slice } from '../../capture/lane';
import { whyNoMappings } from '../../capture/mmu/describe-fault';
import type { CaptureModel } from '../../capture/model';
import type { EventOf } from '../../formats/events';
import { unitBehindMmu } from '../../formats/gpu-units';
import { US_PER_MS } from '../../base/units';
import { defineQuery, pageFields, pageOf } from './define';

/** The message is printed from deferred work, so it can trail the end of the job a little. */
const REPORT_DELAY_US = 5 * US_PER_MS;

/** No kernel names the job in its message, so a live fault is matched by core and time. */
function jobOfFault({ gpu: { lanes } }: CaptureModel, fault: EventOf<'mmu.fault'>) {
  if (fault.mmu !== 'mali') return null;
  const { stage, core } = unitBehindMmu(fault.unit ?? '');
  const laneOf = (wanted: number | null) =>
    lanes.find(({ label }) => label.stage === stage && label.core === wanted);
  const lane = laneOf(core) ?? laneOf(null);
  if (!lane) return null;

  const next = lane.indexAt(fault.timeUs);
  const candidates = lane.between(next - 1, next + 1);
  const ranThen = ({ startUs, runUs }: Slice) =>
    startUs <= fault.timeUs && fault.timeUs <= startUs + runUs + REPORT_DELAY_US;
  const slice = candidates.findLast(({ id }) => id === fault.job) ?? candidates.findLast(ranThen);
  return slice ? asJob(lane.label, slice) : null;
}

export const faultQueries = {
  faults: defineQuery(pageFields, (model, params) => pageOf(model.faults.records, params)),

  fault: defineQuery({ index: z.number().int().min(0) }, (model, { index }) => {
    const record = model.faults.records[index];
    if (!record) return null;
    const noMappings = whyNoMappings(record.fault, model.sources);
    return { ...record, noMappings, job: jobOfFault(model, record.fault) };
  }),
};
