import type { EventOf } from '../formats/events';

const DEBUGGING_COMPLAINT =
  /^BUG: (?:sleeping|scheduling while|using \w+\(\)|Invalid wait|MAX_|key )/;
const STALL = /^INFO: |soft lockup|hard LOCKUP|^BUG: workqueue lockup/;

/** Debugging options print some complaints as "BUG:", and the kernel goes on. */
export function isMereWarning({ kind, message }: EventOf<'kernel.oops'>): boolean {
  return kind === 'warning' || DEBUGGING_COMPLAINT.test(message) || STALL.test(message);
}

/** A hung task, or a CPU that does not schedule. */
export function isStall({ message }: EventOf<'kernel.oops'>): boolean {
  return STALL.test(message);
}
