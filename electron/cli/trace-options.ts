import { InvalidArgumentError, type Command } from 'commander';
import { GIB, KIB, parseBytes } from '#core/base/units';
import type { TraceWishes } from '../board/collectors/trace-plan';

/** The kernel takes the memory before it finds that there is too little. */
const MAX_BUFFER_BYTES = GIB;

export interface TraceOptions {
  event?: string[];
  bufferSize?: number;
  scheduler: boolean;
}

/** A bare number is in KiB, as for buffer_size_kb and "trace-cmd record -b". */
function bufferKib(text: string): number {
  const bytes = parseBytes(/^\d+$/.test(text) ? `${text}K` : text);
  if (bytes === null || bytes < KIB || bytes > MAX_BUFFER_BYTES) {
    throw new InvalidArgumentError('Expected a size from 1K to 1G, such as 16M.');
  }
  return Math.ceil(bytes / KIB);
}

export function addTraceOptions(command: Command): Command {
  return command
    .option(
      '--event <tracepoint>',
      'also keep these events, such as block:block_rq_issue or irq; may be repeated',
      (text, earlier: string[] = []) => [...earlier, ...text.split(',')],
    )
    .option('--buffer-size <size>', "the size of each CPU's trace buffer, such as 16M", bufferKib)
    .option('--no-scheduler', 'do not record which task has each CPU');
}

export function traceWishesOf({ event, bufferSize, scheduler }: TraceOptions): TraceWishes {
  return { events: event, bufferKib: bufferSize, followsScheduler: scheduler };
}
