import { expect, test } from 'vitest';
import { graphOfTree } from '#core/analysis/devices/from-tree';
import { treeFindings } from '#core/analysis/diagnosis/devices/tree-findings';
import { MIB } from '#core/base/units';
import { treeOf } from '#test/support/device-tree';
import { BUS, GPU, MMC, PMIC, SENSOR, smallBoard } from '#test/support/small-board';

const OFF = { status: 'disabled' };

function findingsWith(changes, reservations?) {
  const tree = treeOf(smallBoard(changes), reservations);
  return treeFindings(tree, graphOfTree(tree));
}

test('a sound tree has no finding, and its devices have the names that the kernel gives them', () => {
  expect(findingsWith({})).toEqual([]);
  const graph = graphOfTree(treeOf(smallBoard({ soc: { ranges: [0, 0x10000000, 0x10000] } })));
  expect(['10005000.gpu', '1-0066'].map((name) => graph.find(name)?.id)).toEqual([GPU, PMIC]);
});

test('a disabled bus is one finding, which lists all behind it and leads from the root disk', () => {
  const [finding, ...rest] = findingsWith({ 'i2c@2000': OFF });
  expect(rest).toEqual([]);
  expect(finding).toMatchObject({
    kind: 'probe.supplier-disabled',
    severity: 'error',
    subject: BUS,
    cutsOff: [MMC, PMIC, GPU, SENSOR],
    loss: 'root disk',
  });
  expect(finding.evidence[0].text).toBe(
    'mmc@3000 needs a supply from LDO1 (vmmc-supply), which is part of pmic@66, which sits on i2c@2000',
  );
});

test.for([
  ['power-domain@1200', '/soc/power-domain@1200', 'error', [GPU]],
  ['BUCK1', `${PMIC}/regulators/BUCK1`, 'error', [GPU]],
  ['clock-controller@1100', '/soc/clock-controller@1100', 'error', [MMC, GPU]],
  ['serial@4000', '/soc/serial@4000', 'error', []],
  ['sysmmu@1300', '/soc/sysmmu@1300', 'warning', []],
])('a disabled %s is the subject', ([name, subject, severity, cutsOff]) => {
  expect(findingsWith({ [name]: OFF })).toMatchObject([{ subject, severity, cutsOff }]);
});

test('what only disabled nodes need, or a SoC has below a disabled node, is no loss', () => {
  const core = { compatible: 'acme,core' };
  expect(findingsWith({ 'gpu@5000': { ...OFF, core }, 'power-domain@1200': OFF })).toEqual([]);
  const wanted = findingsWith({ 'gpu@5000': { ...OFF, core: { ...core, status: 'okay' } } });
  expect(wanted).toMatchObject([{ subject: GPU, cutsOff: [`${GPU}/core`] }]);
});

test('a phandle that no node has is named by its property', () => {
  expect(findingsWith({ 'gpu@5000': { resets: ['&nothing', 1] } })).toMatchObject([
    { subject: GPU, severity: 'error', title: 'resets of gpu@5000 names no node' },
  ]);
});

test("a controller with its disabled twin's interrupt is told its own", () => {
  const [finding] = findingsWith({ 'mmc@3000': { interrupts: [0, 74, 4] } });
  expect(finding).toMatchObject({
    kind: 'probe.shared-interrupt',
    subject: MMC,
    severity: 'error',
  });
  expect(finding.explanation).toContain('mmc@3000 would have 73');
});

test('without the drivers, a line of two unlike devices is a warning about both', () => {
  expect(findingsWith({ 'gpu@5000': { interrupts: [0, 52, 1] } })).toMatchObject([
    { severity: 'warning', subjects: ['/soc/serial@4000', GPU] },
  ]);
  const privateLine = { interrupts: [1, 9, 4] };
  expect(findingsWith({ 'gpu@5000': privateLine, 'serial@4000': privateLine })).toEqual([]);
});

const at = (start, mib) => ({ reg: [start, mib * MIB] });
const OUTSIDE = 'memory.reserved-outside-ram';

test.for([
  [
    { a: at(0x50000000, 16), b: at(0x50800000, 64) },
    'memory.reserved-overlap',
    'b overlaps a by 8 MiB',
  ],
  [{ b: at(0x5ff00000, 4) }, OUTSIDE, '3 MiB of b lies outside RAM'],
  [{ b: at(0x20000000, 4) }, OUTSIDE, 'b lies outside RAM'],
  [{ a: { size: MIB }, b: { size: 512 * MIB, reusable: true } }, 'cma.not-reserved', 'no room'],
  [{ b: { size: 8 * MIB, 'alloc-ranges': [0x5fc00000, 64 * MIB] } }, OUTSIDE, 'no room'],
])('misplaced reserved memory is an error: %j', ([regions, kind, title]) => {
  expect(findingsWith({ 'reserved-memory': regions })).toMatchObject([
    {
      kind,
      subject: '/reserved-memory/b',
      severity: 'error',
      title: expect.stringContaining(title),
    },
  ]);
});

test('regions that touch, are disabled, are reserved both ways or have no RAM to go by are sound', () => {
  const regions = {
    a: at(0x50000000, 16),
    b: at(0x51000000, 1),
    c: { ...at(0x50000000, 1), ...OFF },
  };
  expect(findingsWith({ 'reserved-memory': regions }, [[0x50000000, MIB]])).toEqual([]);
  expect(findingsWith({ 'reserved-memory': regions, 'memory@40000000': { reg: [0, 0] } })).toEqual(
    [],
  );
});
