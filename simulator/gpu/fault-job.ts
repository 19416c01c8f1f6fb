import { FAULT_LIST_BYTES } from '#core/formats/workload/gpu-rules';
import { GPU_PRIORITIES } from '#core/formats/workload/gpu-steps';
import type { Job } from './hardware/job';
import type { Mali } from './mali';
import type { PageTables } from './mmu/page-tables';
import { SweptRange } from './mmu/swept-range';

type FaultRequest = Pick<Job, 'client' | 'step' | 'onEnd'> & {
  tables: PageTables;
  address: number;
};

/** Queues a GP job whose command list lies at the address, which is then the first thing it reads. */
export function submitFaultJob(mali: Mali, { address, ...request }: FaultRequest): void {
  const list = new SweptRange(address, FAULT_LIST_BYTES, 'read');
  mali.pipes.gp.submit({
    ...request,
    id: mali.nextJobId(),
    priority: GPU_PRIORITIES.indexOf('normal'),
    tableMemory: request.tables.memory,
    queuedUs: mali.board.nowUs,
    parts: [{ cycles: 0, latencyUs: 0, bytes: list.bytes, ranges: [list] }],
    tiling: null,
    keepL2: false,
  });
}
