import {
  describeMappedAddress,
  FAULT_LIST_BYTES,
  GPU_ADDRESS_SPACE_BYTES,
  spanOfRange,
} from '#core/formats/workload/gpu-rules';
import type { StepOf } from '#core/formats/workload/schema';
import { succeeds } from '../../../agent/board-agent';
import { shellQuote } from '../../../shell';
import { Refusal, Skip, type StepContext } from '../../step-context';
import { bufferOfClient, gpuClient } from './gpu-buffers';

const MAX_ERROR_TASKS = '/sys/module/lima/parameters/max_error_tasks';
const WOULD_OOPS =
  'lima.max_error_tasks is set, and a failed job then oopses Linux 6.12. Clear it first: ' +
  `echo 0 >${MAX_ERROR_TASKS}`;

/**
 * The job runs in an address space that only this run maps buffers into, so an address that is
 * unmapped here is sure to fault. The Mali's own MMU stops it, and no System MMU is involved.
 */
export async function provokeFault(step: StepOf<'gpu.fault'>, context: StepContext): Promise<void> {
  const client = await gpuClient(context, step.client);
  const named = step.buffer ? bufferOfClient(context, step.buffer, step.client) : undefined;
  const { address } = spanOfRange(step, named);
  if (address + FAULT_LIST_BYTES > GPU_ADDRESS_SPACE_BYTES) throw new Refusal('EINVAL');
  const buffers = [...client.buffers.values()];
  if (
    buffers.some((buffer) => buffer.address <= address && address < buffer.address + buffer.bytes)
  ) {
    throw new Skip(describeMappedAddress(address));
  }
  // lima refuses a job that lists no buffer.
  const [awaited] = buffers;
  if (!awaited) throw new Refusal('EINVAL');
  if (await savesFailedJobs(context)) throw new Skip(WOULD_OOPS);

  context.process.gpu.expectFault({ client: client.name, step: context.index }, address);
  await context.call('lima.fault', [client.fd, awaited.handle, address, FAULT_LIST_BYTES]);
}

function savesFailedJobs({ session, board }: StepContext): Promise<boolean> {
  const path = shellQuote(`${board.root}${MAX_ERROR_TASKS}`);
  return succeeds(session.agent, `read count <${path} && [ "$count" != 0 ]`);
}
