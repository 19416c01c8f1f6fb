import { describe, expect, test } from 'vitest';
import { GOOD_BOOT, kernelStart } from '#test/core/analysis/boot/boot-logs';
import { parse } from '#test/core/reading/support';
import { treeOf } from '#test/support/device-tree';
import { at, diagnose, findingsOfLog, kinds, textsOf, verdicts } from './support';

const PMIC = '/soc/i2c@13860000/pmic@66';
const pending = (device, reason = '(reason unknown)') =>
  `platform ${device}: deferred probe pending: ${reason}`;
const waitsFor = (device, node) => pending(device, `platform: wait for supplier ${node}`);
const WAITING = [
  waitsFor('126c0000.adc', `${PMIC}/regulators/LDO3`),
  waitsFor('13000000.gpu', `${PMIC}/regulators/BUCK3`),
];
const GAVE_UP = 'lima 13000000.gpu: ignoring dependency for device, assuming no driver';
const sdTimeout = (status) => [
  'mmc0: SDHCI controller on samsung-hsmmc [12530000.mmc] using ADMA',
  'Waiting for root device /dev/mmcblk0p2...',
  'mmc0: Timeout waiting for hardware cmd interrupt.',
  `mmc0: sdhci: Timeout:   0x00000000 | Int stat: ${status}`,
];

describe('from a log alone', () => {
  test('devices that wait for parts of one supplier are one finding, the gravest loss first', () => {
    expect(findingsOfLog(...at(12, ...WAITING))).toMatchObject([
      { severity: 'error', subject: PMIC, cutsOff: ['13000000.gpu', '126c0000.adc'] },
    ]);
  });

  test.each([
    ['max8997: probe of 0-0066 failed with error -6', PMIC],
    ['s3c-i2c: probe of 13860000.i2c failed with error -2', '/soc/i2c@13860000'],
    [pending('13860000.i2c', 'platform: supplier 11400000.pinctrl not ready'), '11400000.pinctrl'],
  ])('the chain goes on through %j', (line, subject) => {
    expect(findingsOfLog(...at(12, line, ...WAITING))).toMatchObject([
      { severity: 'error', subject },
    ]);
  });

  test('those that give no reason share a finding, and a warning comes after both', () => {
    const warning = 'WARNING: CPU: 0 PID: 9 at kernel/acme.c:1 acme_idle+0x10/0x20';
    const findings = findingsOfLog(
      ...at(12, warning, pending('bus-a'), pending('bus-b'), ...WAITING),
    );
    expect(findings.map(({ subject }) => subject)).toEqual([PMIC, 'bus-a, bus-b', 'acme_idle']);
  });

  test('a disk ranks before a sensor', () => {
    const failed = ['126c0000.adc', '12530000.mmc'].map(
      (name) => `acme: probe of ${name} failed with error -5`,
    );
    expect(findingsOfLog(...at(2, ...failed)).map(({ subject }) => subject)).toEqual([
      '12530000.mmc',
      '126c0000.adc',
    ]);
  });

  test('devices for which the kernel gave up waiting share one missing supplier', () => {
    const lines = ['12530000.mmc', '12c10000.mixer'].flatMap((name) => [
      `acme ${name}: deferred probe timeout, ignoring dependency`,
      `acme ${name}: probe with driver acme failed with error -110`,
    ]);
    expect(findingsOfLog(...at(12, ...lines)).map(textsOf)).toEqual([lines]);
  });

  test('a dependency that is ignored is an error line', () => {
    const { errorLines, findings } = diagnose(parse(at(2, GAVE_UP))).conclude();
    expect(errorLines).toMatchObject([{ text: GAVE_UP, status: 'explained' }]);
    expect(findings).toMatchObject([{ kind: 'probe.pending', subject: '13000000.gpu' }]);
  });

  test('a component that fails to bind is blamed, with its last words', () => {
    const lines = [
      '[drm:hdmi_bind] *ERROR* no encoder for the port',
      'acme-drm display: failed to bind 12d00000.hdmi (ops hdmi_ops): -22',
      'acme-drm display: adev bind failed: -22',
      'acme-drm: probe of display failed with error -22',
    ];
    const findings = findingsOfLog(...at(2, ...lines));
    expect(findings).toMatchObject([{ subject: '12d00000.hdmi', cutsOff: ['display'] }]);
    expect(textsOf(findings[0]).slice(0, 2)).toEqual(lines.slice(0, 2));
  });

  test.each([
    [-2, 'The probe of 12000000.isp failed for lack of the clock "mpll"'],
    [-16, 'The probe of 12000000.isp failed'],
  ])('a lookup before error %i', (errno, title) => {
    const lines = [
      'ERROR: could not get clock /soc/isp@12000000:mpll(4)',
      `acme: probe of 12000000.isp failed with error ${errno}`,
    ];
    expect(findingsOfLog(...at(2, ...lines))).toMatchObject([{ title }]);
  });

  test('an interrupt that was raised and never taken is not blamed on the card', () => {
    const findings = findingsOfLog(...kernelStart(), ...at(12, ...sdTimeout('0x00000001')));
    expect(kinds(findings)).toEqual(['probe.lost-interrupt', 'boot.no-root']);
    expect(findings[0].subject).toBe('12530000.mmc');
    expect(findings.flatMap(({ actions }) => actions).join()).not.toContain('card');
    expect(kinds(findingsOfLog(...at(12, ...sdTimeout('0x00000000'))))).toContain(
      'storage.no-interrupt',
    );
  });
});

describe('with the tree', () => {
  const LIMA = '[drm] Initialized lima 1.1.0 for 13000000.gpu on minor 1';
  const GPU = '/soc/gpu@13000000';
  const sd = (address, spi, status) => ({
    compatible: 'acme,sdhci',
    reg: [address, 0x100],
    interrupts: [0, spi, 4],
    status,
  });

  function findingsWith(lines, { gpu = {}, domain = {}, spi = 75, root = {} } = {}) {
    const diagnosis = diagnose(parse(GOOD_BOOT.toSpliced(10, 0, ...at(0.95, ...lines))));
    const cells = { '#address-cells': 1, '#size-cells': 1 };
    const tree = treeOf({
      ...cells,
      'interrupt-parent': '&gic',
      'gic: gic': { compatible: 'arm,cortex-a9-gic', '#interrupt-cells': 3 },
      'vdd: regulator-g3d': { compatible: 'regulator-gpio' },
      soc: {
        ...cells,
        ranges: true,
        'g3d: power-domain@10023c60': {
          compatible: 'acme,pd',
          reg: [0x10023c60, 0x20],
          '#power-domain-cells': 0,
          ...domain,
        },
        'mmc@12510000': sd(0x12510000, 73, 'disabled'),
        'mmc@12520000': sd(0x12520000, 74, 'disabled'),
        'mmc@12530000': sd(0x12530000, spi, 'okay'),
        'mmc@12540000': sd(0x12540000, 76, 'disabled'),
        'gpu@13000000': {
          compatible: 'arm,mali-400',
          reg: [0x13000000, 0x10000],
          'power-domains': '&g3d',
          'clock-names': 'bus',
          ...gpu,
        },
      },
      ...root,
    });
    diagnosis.useTree({ tree });
    return diagnosis.findings();
  }

  test('a sound boot has no finding', () => {
    expect(findingsWith([LIMA])).toEqual([]);
  });

  test.each([
    [{ status: 'disabled' }, 'error probe.supplier-disabled certain'],
    [{}, 'error probe.pending likely'],
  ])('the supplier that the kernel gave up on is named, with %j', (domain, verdict) => {
    const findings = findingsWith([GAVE_UP], { domain });
    expect(verdicts(findings)).toEqual([verdict]);
    expect(findings[0]).toMatchObject({ subject: '/soc/power-domain@10023c60', cutsOff: [GPU] });
  });

  test.each([
    ['no regulator (mali) found', 'vdd_g3d', ['probe.unknown-supply']],
    ['supply vdd_core not found, using dummy regulator', 'vdd-core', ['probe.unknown-supply']],
    ['supply vddcore not found, using dummy regulator', 'vddcor', ['probe.unknown-supply']],
    ['supply vdd33a not found, using dummy regulator', 'vdd18a', []],
    ['supply vddvario not found, using dummy regulator', 'vdd33a', []],
  ])('%j beside %s-supply', (words, name, expected) => {
    const findings = findingsWith([`lima 13000000.gpu: ${words}`, LIMA], {
      gpu: { [`${name}-supply`]: '&vdd' },
    });
    expect(kinds(findings)).toEqual(expected);
  });

  test('a GPU that no driver announces is named, with what it may wait for', () => {
    expect(findingsWith([], { gpu: { 'mali-supply': '&vdd' } })).toMatchObject([
      {
        subject: GPU,
        confidence: 'possible',
        explanation: expect.stringContaining('/regulator-g3d'),
      },
    ]);
    expect(findingsWith([], { gpu: { compatible: 'arm,mali400' } })).toMatchObject([
      { kind: 'probe.unknown-compatible', subject: GPU },
    ]);
  });

  test('a disabled supplier that a device does without is only a note', () => {
    const root = {
      'mmu: iommu': { compatible: 'acme,iommu', '#iommu-cells': 0, status: 'disabled' },
      codec: { compatible: 'acme,codec', iommus: '&mmu' },
    };
    expect(findingsWith([LIMA], { root })).toMatchObject([{ severity: 'info', subject: '/iommu' }]);
  });

  test('a clock that the node does not name is certain', () => {
    const lines = [
      "lima 13000000.gpu: failed to get clock 'core'",
      'lima: probe of 13000000.gpu failed with error -2',
    ];
    expect(findingsWith(lines)).toMatchObject([{ subject: GPU, confidence: 'certain' }]);
  });

  test("a lost interrupt that is a neighbour's is one finding", () => {
    const findings = findingsWith([LIMA, ...sdTimeout('0x00018001')], { spi: 76 });
    expect(verdicts(findings)).toEqual(['error probe.lost-interrupt certain']);
    expect(findings[0].explanation).toContain('mmc@12540000');
  });

  test('an overlap that both show is one finding', () => {
    const overlap =
      'fb@60000000 (0x60000000--0x61000000) overlaps with pool@60800000 (0x60800000--0x64800000)';
    const regions = {
      'fb@60000000': { reg: [0x60000000, 0x1000000] },
      'pool@60800000': { reg: [0x60800000, 0x4000000] },
    };
    const findings = findingsWith([LIMA, overlap], { root: { 'reserved-memory': regions } });
    expect(findings).toMatchObject([{ subject: '/reserved-memory/pool@60800000' }]);
    expect(textsOf(findings[0])).toContain(overlap);
  });
});
