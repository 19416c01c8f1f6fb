import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { judgeBoard } from '#core/analysis/doctor/judge';
import { reportText } from '#core/analysis/doctor/report-text';
import { readDtb } from '#core/reading/device-tree/dtb';
import { readProjectFile, shippedProfile } from '#test/simulator/support';
import { treeOf } from '#test/support/device-tree';
import { DEAD_DEVICES, errorsOf, SILENT_MISTAKES } from '#test/support/planted-trees';
import { checksById, device, examine, STOCK_ORIGEN, withConfig, withDriver } from './fact-sets';

const GPU = '/soc/gpu@13000000';

/** What an emulated board answered. test/board/doctor-tree.test.ts writes these. */
function factsOf(name) {
  const facts = JSON.parse(readProjectFile(`test/fixtures/board-facts/${name}.json`));
  return {
    ...facts,
    deviceTree: readDtb(gunzipSync(Buffer.from(facts.deviceTree, 'base64')), name),
  };
}

function judge(facts, sourceCheck = undefined) {
  return judgeBoard(facts, { target: 't', profile: shippedProfile(), sourceCheck });
}

function withProperty(facts, path, property, ...strings) {
  facts.deviceTree.at(path).properties.set(property, Buffer.from(`${strings.join('\0')}\0`));
  return facts;
}

const nodeAt = ({ nodes }, wanted) => nodes.find(({ path }) => path === wanted);

describe('a sound board', () => {
  it.for(['sound-gpu', 'sound-iommu', 'sound-plain'])('%s passes, and has no error', (name) => {
    const report = judge(factsOf(name));
    expect([errorsOf(report), report.passed]).toEqual([[], true]);
  });

  it('has nodes that the kernel handles without a driver', () => {
    const report = judge(factsOf('sound-gpu'));
    for (const name of [
      'interrupt-controller@10490000',
      'clock-controller@10030000',
      'timer@10050000',
    ]) {
      expect(nodeAt(report, `/soc/${name}`).state).toBe('no driver needed');
    }
    expect(nodeAt(report, GPU)).toMatchObject({
      state: 'bound',
      driver: 'lima',
      device: '13000000.gpu',
    });
    expect(nodeAt(report, '/soc/codec@13400000').state).toBe('no driver');
    expect(report.findings).toMatchObject([{ severity: 'info' }]);
  });
});

describe('dead devices', () => {
  it('are each followed to their root, the gravest loss first', () => {
    const report = judge(factsOf('dead-devices'));
    expect(errorsOf(report)).toEqual(DEAD_DEVICES.errors);
    expect(report.findings.filter(({ severity }) => severity === 'warning')).toEqual([]);
    expect(nodeAt(report, GPU).pathToRoot).toEqual([
      { node: '/regulator-g3d', kind: 'supply', property: 'mali-supply' },
      { node: '/regulator-main', kind: 'supply', property: 'vin-supply' },
    ]);
    const losses = report.findings
      .filter(({ kind }) => kind.startsWith('probe.'))
      .map(({ loss }) => loss);
    expect(losses.lastIndexOf('storage')).toBeLessThan(losses.indexOf('GPU'));
    expect(checksById(report).mali.finding).toMatch(
      /No driver is bound to regulator-main, which cuts off gpu/,
    );
  });

  it.for([
    ['with its log', {}],
    ['once the log has been overwritten', { log: [] }],
  ])("have the GPU's disabled clock first, %s", ([, changes]) => {
    const report = judge({ ...factsOf('gpu-clock-disabled'), ...changes });
    expect(report.findings[0]).toMatchObject({
      subject: '/clock-g3d',
      severity: 'error',
      cutsOff: [GPU],
    });
    expect(report.passed).toBe(false);
    expect(reportText(report)).toContain('gpu@13000000 needs a clock from clock-g3d');
  });

  it('are followed without debugfs or a log too', () => {
    const facts = { ...factsOf('dead-devices'), deferred: [], canReadDebugfs: false, log: [] };
    expect(errorsOf(judge(facts))).toContainEqual(DEAD_DEVICES.errors[1]);
  });
});

describe('an unbound GPU with all of its suppliers', () => {
  const unbound = () => ({ ...withDriver(factsOf('sound-gpu'), '13000000.gpu', null), log: [] });
  const firstWith = (...compatibles) =>
    judge(withProperty(unbound(), GPU, 'compatible', ...compatibles)).findings[0];

  it.for(['arm,mali400', 'arm,mail-400', 'arm,mali-40', 'arm,malli-400', 'arm,mali_400'])(
    'has a slip in %s',
    (written) => {
      expect(firstWith('samsung,exynos4210-mali', written)).toMatchObject({
        kind: 'probe.unknown-compatible',
        subject: GPU,
        severity: 'error',
        actions: [expect.stringContaining(`"${written}" to "arm,mali-400"`)],
      });
    },
  );

  it('is an error with any other compatible, since lima is there', () => {
    expect(firstWith('arm,mali-450x')).toMatchObject({
      kind: 'probe.no-driver',
      subject: GPU,
      severity: 'error',
    });
  });

  it('is a warning that names the option, in a kernel without lima', () => {
    const [first] = judge({ ...withConfig(unbound(), 'DRM_LIMA=n'), platformDrivers: [] }).findings;
    expect(first).toMatchObject({
      subject: GPU,
      severity: 'warning',
      actions: ['Set CONFIG_DRM_LIMA=y.'],
    });
  });
});

it("names the option of a supplier from the kernel's source, and keeps the node as the subject", () => {
  const row = {
    node: '/regulator-main',
    driver: 'gpio-regulator.c:9',
    option: 'CONFIG_X',
    state: 'off',
  };
  const leaf = { ...row, node: '/pmu', option: 'CONFIG_Y' };
  const { findings } = judge(factsOf('dead-devices'), { nodes: [row, leaf], findings: [] });
  expect(findings.at(-1).evidence).toEqual([{ text: '/pmu: CONFIG_Y, off' }]);
  expect(findings.find(({ subject }) => subject === row.node).actions).toEqual(['Set CONFIG_X=y.']);
});

describe('devices that are bound', () => {
  it('are found out by their supplies and interrupts', () => {
    const report = judge(factsOf('silent-mistakes'));
    expect(errorsOf(report)).toEqual(SILENT_MISTAKES.errors);
    expect(report.findings.map(({ title }) => title)).toContain(
      'gpu@13000000 has timed out, and its interrupt gp has never fired',
    );
  });

  it('are not blamed for an interrupt while nothing shows that they were used', () => {
    const { findings } = judge({ ...factsOf('silent-mistakes'), log: [] });
    expect(findings.map(({ kind }) => kind)).not.toContain('probe.lost-interrupt');
  });

  const MISSED =
    '[    8.478398] lima 13000000.gpu: error -19: _opp_set_regulators: no regulator (mali) found';
  const suppliedBy = (property, consumers, log) =>
    judge({
      ...STOCK_ORIGEN,
      deviceTree: treeOf({
        'gpu@13000000': { compatible: 'arm,mali-400', [property]: '&g3d' },
        'g3d: g3d': { compatible: 'regulator-fixed' },
      }),
      devices: [
        device('13000000.gpu', 'lima', '/gpu@13000000'),
        device('g3d', 'reg-fixed-voltage', '/g3d'),
      ],
      regulators: [{ node: '/g3d', consumers }],
      log,
    }).findings;

  it.for(['vdd_g3d-supply', 'mali-suply'])(
    'may have %s where the driver asks for another',
    (property) => {
      expect(suppliedBy(property, [], [MISSED])).toMatchObject([
        { severity: 'error', title: `gpu@13000000 has ${property}, but lima asks for mali-supply` },
      ]);
    },
  );

  it('get a warning for a supply that is not taken, and none for one that is', () => {
    expect(suppliedBy('vdd_g3d-supply', [], [])).toMatchObject([
      { severity: 'warning', confidence: 'possible' },
    ]);
    expect(suppliedBy('mali-supply', ['13000000.gpu-mali'], [])).toEqual([]);
  });

  const afterTimeout = (counts, line = '[drm:lima_sched_timedout_job] *ERROR* pp job timeout') => {
    const facts = factsOf('sound-gpu');
    const interrupts = facts.interrupts.map((one) => ({
      ...one,
      count: counts[one.actions[0]] ?? one.count,
    }));
    const { findings } = judge({ ...facts, interrupts, log: [line] });
    return findings.filter(({ kind }) => kind === 'probe.lost-interrupt');
  };

  it.for([
    [GPU, {}, '[drm:lima_sched_timedout_job] *ERROR* gp job timeout'],
    ['/soc/mmc@12530000', { mmc0: 0 }, 'mmc0: Timeout waiting for hardware cmd interrupt.'],
  ])(
    'have lost the interrupt of %s if it times out with a count of 0',
    ([subject, counts, line]) => {
      expect(afterTimeout(counts, line)).toMatchObject([
        { subject, severity: 'error', confidence: 'likely' },
      ]);
    },
  );

  it('are not blamed for a job that hung, if their interrupts do fire', () => {
    expect(afterTimeout({ pp0: 5, pp1: 5, pp2: 5, pp3: 5 })).toEqual([]);
  });

  it('get only a warning where the first job since the boot may have hung', () => {
    expect(afterTimeout({})).toMatchObject([{ severity: 'warning', confidence: 'possible' }]);
  });

  it('may have one wrong interrupt among several of a kind', () => {
    expect(afterTimeout({ pp0: 5, pp1: 5, pp3: 5 })).toMatchObject([
      { confidence: 'possible', title: expect.stringContaining('interrupt pp2 has') },
    ]);
  });

  it('are not blamed for a timeout that is only a setting', () => {
    expect(afterTimeout({}, 'lima 13000000.gpu: job timeout set to 500 ms')).toEqual([]);
  });
});

describe("an Origen's GPU, which waits for a regulator of the PMIC", () => {
  const BUS = '/soc/i2c@13860000';
  const PMIC = `${BUS}/pmic@66`;
  const origen = (devices, changes = {}) => ({
    ...STOCK_ORIGEN,
    deviceTree: treeOf({
      soc: {
        compatible: 'simple-bus',
        'gpu@13000000': { compatible: 'arm,mali-400', 'mali-supply': '&buck3' },
        'usb@12580000': { compatible: 'samsung,exynos4210-ehci' },
        'usb@12590000': { compatible: 'samsung,exynos4210-ohci' },
        'i2c@13860000': {
          compatible: 'samsung,s3c2440-i2c',
          'pmic@66': { compatible: 'maxim,max8997-pmic', regulators: { 'buck3: BUCK3': {} } },
        },
      },
    }),
    devices: [
      device('13000000.gpu', null, GPU),
      device('12580000.usb', 'exynos-ehci', '/soc/usb@12580000'),
      device('12590000.usb', null, '/soc/usb@12590000'),
      ...devices,
    ],
    deferred: [{ device: '13000000.gpu', reason: `wait for supplier ${PMIC}/regulators/BUCK3` }],
    regulators: [],
    ...changes,
  });
  const bus = (driver) => device('13860000.i2c', driver, BUS);

  it('leads to the PMIC and its option', () => {
    const facts = withConfig(
      origen([bus('s3c-i2c'), device('0-0066', null, PMIC)]),
      'MFD_MAX8997=n',
    );
    const { report, mali } = examine(facts);
    expect(errorsOf(report)).toEqual([['probe.no-driver', PMIC, GPU]]);
    expect(mali).toMatchObject({ causes: ['probe-deferred'], remedy: 'Set CONFIG_MFD_MAX8997=y.' });
  });

  it('leads on to the bus, if that has no driver', () => {
    expect(errorsOf(examine(origen([bus(null)])).report)).toEqual([
      ['probe.no-driver', BUS, PMIC, GPU],
    ]);
  });

  it('leads to the regulator, if the PMIC is bound without it', () => {
    const { report } = examine(origen([bus('s3c-i2c'), device('0-0066', 'max8997', PMIC)]));
    expect(errorsOf(report)).toEqual([['probe.no-driver', `${PMIC}/regulators/BUCK3`, GPU]]);
  });
});

describe('what the kernel has no device link for', () => {
  const findingsOf = (source, devices, deferred = []) =>
    examine({
      ...STOCK_ORIGEN,
      deviceTree: treeOf(source),
      devices: Object.entries(devices).map(([name, driver]) => device(name, driver, `/${name}`)),
      deferred: deferred.map((name) => ({ device: name, reason: '' })),
    }).report.findings;

  it('is followed from a display to its panel', () => {
    const source = {
      lcd: { compatible: 'acme,lcd', port: { endpoint: { 'remote-endpoint': '&in' } } },
      panel: { compatible: 'acme,panel', port: { 'in: endpoint': {} } },
    };
    expect(findingsOf(source, { lcd: null, panel: null }, ['lcd'])).toMatchObject([
      { subject: '/panel', severity: 'error', cutsOff: ['/lcd'] },
    ]);
  });

  it("is followed from cpufreq to the CPU's supply", () => {
    const source = {
      cpus: { 'cpu@0': { compatible: 'arm,cortex-a9', 'cpu0-supply': '&arm' } },
      'arm: buck': { compatible: 'acme,buck' },
    };
    expect(findingsOf(source, { buck: null }, ['cpufreq-dt'])).toMatchObject([
      { subject: '/buck', cutsOff: ['cpufreq-dt'] },
    ]);
  });

  it('is a warning where the device binds without it', () => {
    const source = {
      uart: { compatible: 'acme,uart', clocks: '&osc' },
      'osc: osc': { compatible: 'fixed-clock', '#clock-cells': 0, status: 'disabled' },
    };
    expect(findingsOf(source, { uart: 'uart' })).toMatchObject([
      { subject: '/osc', severity: 'warning' },
    ]);
  });

  it('is an error where a phandle leads nowhere', () => {
    expect(
      findingsOf({ uart: { compatible: 'acme,uart', clocks: '&gone' } }, { uart: null }),
    ).toMatchObject([{ kind: 'probe.bad-reference', subject: '/uart', severity: 'error' }]);
  });
});
