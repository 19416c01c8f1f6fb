import { expect, test } from 'vitest';
import { bufferRelations } from '#core/capture/mmu/describe-fault';
import { made, modelOf } from '#test/support/events';

function explain(events) {
  const [{ fault, surroundings }] = modelOf(events).faults.records;
  return bufferRelations(fault, surroundings).map(
    ({ words, mapping }) => `${words} ${mapping.label}`,
  );
}

const texture = made.map(0, 0x100000, 0x4000, 'texture');

test('an address inside a live buffer', () => {
  expect(explain([texture, made.fault(1, 0x101000)])).toEqual(['4 KiB into texture']);
});

test('an address in a buffer that was freed, although another has taken its place since', () => {
  const events = [
    texture,
    made.unmap(1000, 0x100000, 0x4000),
    made.fault(3000, 0x100000),
    made.map(4000, 0x100000, 0x4000, 'later'),
  ];
  expect(explain(events)).toEqual(['at the start of what, until 2 ms before, was texture']);
});

test('an address between two buffers', () => {
  const events = [texture, made.map(0, 0x106000, 0x1000, 'next'), made.fault(1, 0x104000)];
  expect(explain(events)).toEqual([
    'just past the end of texture',
    '8 KiB before the start of next',
  ]);
});

test('unmapping the middle of a buffer leaves both of its ends', () => {
  expect(explain([texture, made.unmap(1, 0x101000, 0x1000), made.fault(2, 0x103000)])[0]).toBe(
    '4 KiB into texture',
  );
});

test('buffers of another address space or MMU do not count', () => {
  expect(explain([texture, made.fault(1, 0x101000, { space: 'other' })])).toEqual([]);
  expect(explain([texture, made.fault(1, 0x101000, { mmu: 'sysmmu', space: null })])).toEqual([]);
});
