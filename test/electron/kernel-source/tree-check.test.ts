import { expect, test } from 'vitest';
import { parseConfig } from '#core/analysis/kernel-source/kconfig';
import { checkTree } from '#core/analysis/tree-check/check-tree';
import { KernelIndex } from '#electron/kernel-source/kernel-index';
import { KernelSource } from '#electron/kernel-source/kernel-source';
import { openKernelTree } from '#electron/kernel-source/kernel-tree';
import { treeOf } from '#test/support/device-tree';
import { kernelTreeWith } from '#test/support/kernel-tree';
import {
  BUS,
  GPU,
  MMC,
  PMIC,
  SENSOR,
  SMALL_KERNEL,
  smallBoard,
  smallConfig,
} from '#test/support/small-board';

function check({ nodes = {}, options = {} }) {
  const tree = openKernelTree(kernelTreeWith(SMALL_KERNEL));
  const kernel = new KernelSource(
    tree,
    new KernelIndex().updated(tree, () => {}),
  );
  return checkTree(
    treeOf(smallBoard(nodes)),
    kernel,
    parseConfig(smallConfig(options).split('\n')),
  );
}

const off = (...names) => ({ options: Object.fromEntries(names.map((name) => [name, 'n'])) });

test('each enabled node has its driver, its option and the state of that', () => {
  const { nodes, findings, passed } = check({ options: { DRM: 'm', DRM_SHADER: 'm' } });
  expect([findings, passed]).toEqual([[], true]);
  expect(nodes.map(({ node, driver, option, state }) => [node, driver, option, state])).toEqual([
    ['/soc', null, null, 'not needed'],
    ['/soc/interrupt-controller@1000', 'drivers/gic.c:1', null, 'built in'],
    ['/soc/clock-controller@1100', 'drivers/clk/acme.c:2', 'CONFIG_CLK_X1', 'built in'],
    ['/soc/power-domain@1200', 'drivers/domains.c:3', 'CONFIG_ACME_PD', 'built in'],
    ['/soc/sysmmu@1300', 'drivers/iommu.c:3', 'CONFIG_ACME_IOMMU', 'built in'],
    [BUS, 'drivers/i2c/acme.c:3', 'CONFIG_I2C_ACME', 'built in'],
    [PMIC, 'drivers/mfd/vp.c:3', 'CONFIG_MFD_VP10', 'built in'],
    [`${PMIC} (regulators)`, 'drivers/regulator/vp10.c:2', 'CONFIG_REGULATOR_VP10', 'built in'],
    [`${PMIC} (clocks)`, 'drivers/clk/vp10.c:2', 'CONFIG_CLK_VP10', 'built in'],
    [MMC, 'drivers/mmc/acme.c:3', 'CONFIG_MMC_ACME', 'built in'],
    ['/soc/serial@4000', 'drivers/uart.c:3', 'CONFIG_SERIAL_ACME', 'built in'],
    [GPU, 'drivers/gpu/core/main.c:3', 'CONFIG_DRM_SHADER', 'module'],
    [SENSOR, 'drivers/light.c:3', 'CONFIG_LIGHT', 'built in'],
  ]);
});

test.for([
  ['I2C_ACME', 'error', [MMC, PMIC, GPU, BUS, SENSOR]],
  ['REGULATOR_VP10', 'error', [MMC, GPU]],
  ['REGULATOR', 'error', [MMC, GPU]],
  ['CLK_VP10', 'error', [SENSOR]],
  ['CLK_X1', 'error', [MMC, GPU, '/soc/clock-controller@1100']],
  ['MMC', 'error', [MMC]],
  ['ACME_PD', 'error', [GPU, '/soc/power-domain@1200']],
  ['ACME_IOMMU', 'warning', ['/soc/sysmmu@1300']],
  ['LIGHT', 'warning', [SENSOR]],
])('CONFIG_%s, when off, is the subject and the fragment', ([name, severity, cutsOff]) => {
  expect(check(off(name))).toMatchObject({
    findings: [{ kind: 'probe.option-off', subject: `CONFIG_${name}`, severity, cutsOff }],
    config: [`CONFIG_${name}=y`],
  });
});

test('an option that takes others with it is the one finding, and the fragment has them all', () => {
  const names = ['I2C', 'I2C_ACME', 'MFD_VP10', 'REGULATOR_VP10', 'CLK_VP10'];
  expect(check(off(...names))).toMatchObject({
    findings: [{ subject: 'CONFIG_I2C', severity: 'error' }],
    config: names.map((name) => `CONFIG_${name}=y`),
  });
});

test('the fragment turns a rival off, follows a module, and sets what selects a hidden option', () => {
  expect(check({ options: { DRM: 'm', DRM_SHADER: 'n', FB_SHADER: 'y' } }).config).toEqual([
    '# CONFIG_FB_SHADER is not set',
    'CONFIG_DRM_SHADER=m',
  ]);
  expect(check(off('SERIAL_ACME', 'ACME_PD'))).toMatchObject({
    findings: [{ subject: 'CONFIG_SERIAL_ACME' }],
    config: ['CONFIG_SERIAL_ACME=y'],
  });
});

test('the console comes before a sensor, though both are cut off', () => {
  const { findings } = check(off('CLK_VP10', 'SERIAL_ACME'));
  expect(findings.map(({ subject }) => subject)).toEqual(['CONFIG_SERIAL_ACME', 'CONFIG_CLK_VP10']);
});

test('a module that the root disk needs is a warning', () => {
  expect(check({ options: { REGULATOR_VP10: 'm', CLK_VP10: 'm' } }).findings).toMatchObject([
    { kind: 'probe.module', subject: 'CONFIG_REGULATOR_VP10', severity: 'warning' },
  ]);
});

test.for([
  [['acme,x1-gpu', 'pixel,shader400'], 'error', '"pixel,shader400" to "pixel,shader-400"'],
  [['shader-400'], 'error', '"shader-400" to "pixel,shader-400"'],
  [['acme,x1-gpu'], 'warning', 'Add a driver'],
  [['acme,retired'], 'warning', 'Add a driver'],
  [['pixel,shader-40', 'pixel,shader-400'], 'warning', '"pixel,shader-40" to'],
])('no driver has the compatible %j', ([compatible, severity, action]) => {
  expect(check({ nodes: { 'gpu@5000': { compatible } } }).findings[0]).toMatchObject({
    subject: GPU,
    severity,
    actions: [expect.stringContaining(action)],
  });
});

test('a supplier with no driver cuts off its consumers', () => {
  expect(check({ nodes: { 'pmic@66': { compatible: 'other,chip' } } }).findings).toMatchObject([
    { kind: 'probe.no-driver', subject: PMIC, severity: 'error', cutsOff: [MMC, GPU, SENSOR] },
  ]);
});

test.for(['vdd_g3d', 'core', 'other', 'bank4'])('%s-supply is not one of the GPU', (name) => {
  const nodes = { 'gpu@5000': { 'shader-supply': undefined, [`${name}-supply`]: '&buck1' } };
  const { findings } = check({ nodes });
  expect(findings).toMatchObject([
    { kind: 'probe.unknown-supply', subject: GPU, severity: 'error' },
  ]);
  expect(findings[0].explanation).toContain('shader-supply');
});

test("a supply may be known from a binding's pattern or base, and a slip is told its name", () => {
  const known = { 'bank2-supply': '&ldo1', 'sram-supply': '&ldo1' };
  const slip = { 'vmmc-supply': undefined, 'vmcc-supply': '&ldo1' };
  expect(check({ nodes: { 'gpu@5000': known, 'mmc@3000': slip } }).findings).toMatchObject([
    { subject: MMC, actions: ['Rename vmcc-supply to vmmc-supply.'] },
  ]);
});

test('one interrupt is an error for drivers that do not share, and nothing for those that do', () => {
  expect(check({ nodes: { 'gpu@5000': { interrupts: [0, 52, 4] } } }).findings).toMatchObject([
    { kind: 'probe.shared-interrupt', subject: GPU, severity: 'error' },
  ]);
  expect(check({ nodes: { 'sensor@6000': { interrupts: [0, 58, 4] } } }).findings).toEqual([]);
});
