import type { EventType } from '.';

/**
 * Whether events of this type come by the million. They need no reconciling, and only a consumer
 * that names their type is given them.
 */
export function comesInBulk(type: EventType): boolean {
  return type === 'gpu.job' || type === 'log.line';
}
