import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  FIRST_OFFSET_PAGE as FIRST,
  VmaOffsetManager,
} from '#simulator/memory/drm/vma-offset-manager';

test('a freed range is reused by best fit, and of equal holes the newest', () => {
  const manager = new VmaOffsetManager();
  const offsets = [8, 1, 4, 1, 4, 1].map((pages) => manager.add({}, pages));
  expect(offsets[0]).toBe(0x10000);
  for (const index of [0, 2, 4]) manager.remove(offsets[index]);
  expect([3, 3, 3].map((pages) => manager.add({}, pages) - FIRST)).toEqual([14, 9, 0]);
});

test('look-ups agree with a search of every node, and all space comes back', () => {
  const SPACE = 2000;
  const action = fc.tuple(fc.integer({ min: 1, max: 120 }), fc.boolean(), fc.nat(SPACE + 50));
  const property = fc.property(fc.array(action, { maxLength: 80, size: 'max' }), (actions) => {
    const manager = new VmaOffsetManager(SPACE);
    const nodes = [];
    for (const [pages, removesOne, pick] of actions) {
      if (removesOne && nodes.length) manager.remove(nodes.splice(pick % nodes.length, 1)[0].start);
      const node = { pages, start: 0 };
      node.start = manager.add(node, pages);
      if (node.start !== null) nodes.push(node);
      const length = 1 + (pick % 40);
      for (const at of [FIRST + pick - 5, nodes[pick % nodes.length].start]) {
        const holders = nodes.filter((n) => n.start <= at && at + length <= n.start + n.pages);
        expect(holders.length).toBeLessThan(2);
        expect(manager.lookup(at, length)).toBe(holders[0]);
        expect(manager.lookupExact(at, length)).toBe(holders.find(({ start }) => start === at));
      }
    }
    for (const { start } of nodes) manager.remove(start);
    expect([manager.add({}, SPACE), manager.add({}, 1)]).toEqual([FIRST, null]);
  });
  fc.assert(property, { seed: 1 });
});
