import { z } from 'zod';
import type { Job } from '../../capture/job-lane';
import { whyNoMappings } from '../../capture/mmu/describe-fault';
import type { CaptureModel } from '../../capture/model';
import type { EventOf } from '../../formats/events';
import { US_PER_MS } from '../../base/units';
import { defineQuery, pageFields, pageOf } from './define';

/** The message is printed from deferred work, so it can trail the end of the job a little. */
const REPORT_DELAY_US = 5 * US_PER_MS;

/** No kernel names the job in its message, so a live fault is matched by core and time. */
export function jobOfFault(model: CaptureModel, fault: EventOf<'mmu.fault'>): Job | null {
  if (fault.mmu !== 'mali') return null;
  const isGeometry = /(^|[^a-z])gp/i.test(fault.unit ?? '');
  const core = /(\d+)\D*$/.exec(fault.unit?.replace(/Mali-4\d+/, '') ?? '')?.[1] ?? '0';
  const lane = isGeometry
    ? model.gpu.lane('gp')
    : (model.gpu.lane(`pp${core}`) ?? model.gpu.lane('pp'));
  if (!lane) return null;

  const next = lane.indexAt(fault.timeUs);
  const candidates = [next, next - 1]
    .filter((index) => index >= 0 && index < lane.length)
    .map((index) => lane.jobAt(index));
  const ranThen = (job: Job) =>
    job.startUs <= fault.timeUs && fault.timeUs <= job.startUs + job.runUs + REPORT_DELAY_US;
  return candidates.find((job) => job.job === fault.job) ?? candidates.find(ranThen) ?? null;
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
