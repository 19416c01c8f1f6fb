import fc from 'fast-check';
import { expect, test } from 'vitest';
import { graphOfTree } from '#core/analysis/devices/from-tree';
import { treeFindings } from '#core/analysis/diagnosis/devices/tree-findings';
import { UserError } from '#core/base/errors';
import { readDtb } from '#core/reading/device-tree/dtb';
import { referencesOf } from '#core/reading/device-tree/references';
import { dtbOf, treeOf } from '#test/support/device-tree';
import { GPU, PMIC, smallBoard } from '#test/support/small-board';

const SOUND = dtbOf(smallBoard(), [[0x40000000, 0x1000]]);

function withCell(at, value) {
  const bytes = Buffer.from(SOUND);
  bytes.writeUInt32BE(value, at);
  return bytes;
}

test('nodes, properties, aliases and reservations are read', () => {
  const tree = readDtb(SOUND, 'board.dtb');
  expect(tree.model).toBe('Acme One');
  expect(tree.at(GPU).compatibles).toEqual(['acme,x1-gpu', 'pixel,shader-400']);
  expect(tree.at('serial0').ranges('reg')).toEqual([{ start: 0x4000, bytes: 0x100 }]);
  expect(tree.at('/soc/mmc@3100').isEnabled).toBe(false);
  expect(tree.reservations).toEqual([{ start: 0x40000000, bytes: 0x1000 }]);
});

test("a reference takes as many cells as its supplier says, and a hog's gpios are none", () => {
  const hog = { 'gpio-hog': true, gpios: [1, 0] };
  const tree = treeOf(smallBoard({ 'pmic@66': { hog, 'nr-gpios': 4, 'cs-gpios': [0] } }));
  const found = referencesOf(tree, tree.at(GPU));
  expect(found.map(({ kind, target, cells }) => [kind, target.name, ...cells])).toEqual([
    ['interrupt', 'interrupt-controller@1000', 0, 120, 4],
    ['clock', 'clock-controller@1100', 2],
    ['clock', 'clock-controller@1100', 3],
    ['power-domain', 'power-domain@1200'],
    ['iommu', 'sysmmu@1300'],
    ['supply', 'BUCK1'],
  ]);
  expect(referencesOf(tree, tree.at(PMIC))).toEqual([]);
  expect(referencesOf(tree, tree.at(`${PMIC}/hog`))).toEqual([]);
});

test.for([
  ['source', Buffer.from('/dts-v1/;\n/ { };\n'), 'Compile it with "make dtbs"'],
  ['an empty file', Buffer.alloc(0), 'is not a compiled device tree'],
  ['half a header', SOUND.subarray(0, 20), 'it ends within its header'],
  ['half a tree', SOUND.subarray(0, 500), `it is cut short, at 500 of ${SOUND.length} bytes`],
  ['a size of gigabytes', withCell(4, 0xc0000000), 'its header gives a size of 3 GiB'],
  ['nodes beyond the end', withCell(8, 0x100000), 'past its end'],
  ['a later version', withCell(24, 18), 'only 16 and 17 are read'],
])('%s is refused for what it is', ([, bytes, reason]) => {
  expect(() => readDtb(bytes, 'board.dtb')).toThrow(reason);
});

test('a tree that nests without end is refused', () => {
  const opening = Buffer.from([0, 0, 0, 1, 0x61, 0, 0, 0]);
  const bytes = Buffer.concat([dtbOf({}).subarray(0, 56), Buffer.alloc(2_000_000, opening)]);
  bytes.writeUInt32BE(bytes.length, 4);
  expect(() => readDtb(bytes, 'deep.dtb')).toThrow('its nodes nest more than 64 deep');
});

test('a damaged tree is either refused, or is read and judged', () => {
  const place = fc.nat(Math.floor(SOUND.length / 4) - 1);
  const value = fc.oneof(fc.nat(12), fc.nat(SOUND.length), fc.nat(0xffffffff));
  const outcomes = new Set();
  fc.assert(
    fc.property(fc.array(fc.tuple(place, value), { minLength: 1, maxLength: 4 }), (changes) => {
      const bytes = Buffer.from(SOUND);
      for (const [cell, number] of changes) bytes.writeUInt32BE(number, 4 * cell);
      try {
        const tree = readDtb(bytes, 'board.dtb');
        treeFindings(tree, graphOfTree(tree));
        outcomes.add('read');
      } catch (error) {
        expect(error).toBeInstanceOf(UserError);
        outcomes.add('refused');
      }
    }),
    { numRuns: 2000 },
  );
  expect(outcomes).toEqual(new Set(['read', 'refused']));
});
