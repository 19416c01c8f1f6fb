import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BuddyAllocator } from '#simulator/memory/pages/buddy-allocator';

const START = 0x40003;
const END = 0x40c05;

test('blocks are aligned and apart, and merge again when all are freed', () => {
  const actions = fc.array(fc.tuple(fc.nat(11), fc.boolean()), { maxLength: 80, size: 'max' });
  const property = fc.property(actions, (list) => {
    const buddy = new BuddyAllocator(START, END);
    buddy.addRange(START, END);
    const live = [];
    for (const [order, freesOne] of list) {
      if (freesOne && live.length) buddy.release(...live.splice(order % live.length, 1)[0]);
      const pfn = buddy.allocate(order);
      if (pfn === null) continue;
      const end = pfn + 2 ** order;
      expect(pfn % 2 ** order === 0 && pfn >= START && end <= END).toBe(true);
      expect(live.some(([other, size]) => other < end && pfn < other + 2 ** size)).toBe(false);
      live.push([pfn, order]);
    }
    for (const block of live) buddy.release(...block);
    expect(buddy.freePages).toBe(END - START);
    expect([buddy.allocate(10), buddy.allocate(10)].sort()).toEqual([0x40400, 0x40800]);
  });
  fc.assert(property, { seed: 1 });
});

test('a block cannot be freed twice', () => {
  const buddy = new BuddyAllocator(START, END);
  buddy.addRange(START, END);
  const pfn = buddy.allocate(2);
  buddy.release(pfn, 2);
  expect(() => buddy.release(pfn, 2)).toThrow('No block');
});
