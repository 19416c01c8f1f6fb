import type { EventType } from '.';

/**
 * Whether events of this type come by the million. They need no reconciling, and only a consumer
 * that names their type is given them. Code that sees every event reads its `type` only once,
 * because V8 looks a field up anew each time where objects have many shapes.
 */
export function comesInBulk(type: EventType): boolean {
  const isOfBuffer = type === 'buffer.hold' || type === 'buffer.drop' || type === 'buffer.free';
  return type === 'log.line' || type === 'gpu.job' || type === 'gpu.frame' || isOfBuffer;
}
