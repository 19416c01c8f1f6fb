import { execFile } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { parseConfig } from '#core/analysis/kernel-source/kconfig';
import { checkTree } from '#core/analysis/tree-check/check-tree';
import { readDtb } from '#core/reading/device-tree/dtb';
import { DeviceTree, TreeNode } from '#core/reading/device-tree/tree';
import { KernelIndex } from '#electron/kernel-source/kernel-index';
import { KernelSource } from '#electron/kernel-source/kernel-source';
import { openKernelTree } from '#electron/kernel-source/kernel-tree';
import { runCli } from '#test/support/cli';
import { gpuRigFolder, rigFolder } from './support/rig';

const run = promisify(execFile);
const SET_UP_MS = 900_000;
const BOARDS = ['exynos4210-origen', 'exynos4412-odroidu3', 'exynos5422-odroidxu4'];

const text = (...strings) => Buffer.from(strings.map((one) => `${one}\0`).join(''));
const withCompatible = (tree, pattern) =>
  tree.nodes.find((node) => node.isEnabled && node.compatibles.some((one) => pattern.test(one)));
const cardOf = (tree) => tree.nodes.find((node) => node.isEnabled && node.has('vmmc-supply'));
const pmicOf = (tree) => withCompatible(tree, /max8997|max77686|s2mps11-pmic/);
const gpuOf = (tree) => withCompatible(tree, /^arm,mali/);

function set(node, property, value) {
  node.properties.set(property, value);
  return node.path;
}

/** Each plants one mistake in a tree, and returns the node to mend. */
const MISTAKES = {
  "the PMIC's bus is disabled": (tree) => set(pmicOf(tree).parent, 'status', text('disabled')),
  "the GPU's power domain is disabled": (tree) =>
    set(tree.withPhandle(gpuOf(tree).cell('power-domains')), 'status', text('disabled')),
  "the GPU's compatible is misspelt": (tree) =>
    set(
      gpuOf(tree),
      'compatible',
      text(...gpuOf(tree).compatibles.map((one) => one.replace('i-', 'i'))),
    ),
  "the PMIC's compatible is misspelt": (tree) =>
    set(pmicOf(tree), 'compatible', text(pmicOf(tree).compatibles[0].replace(/\d+/, '$&0'))),
  "the GPU's supply is misnamed": (tree) => {
    const { properties } = gpuOf(tree);
    const supply = properties.get('mali-supply');
    properties.delete('mali-supply');
    return set(gpuOf(tree), 'vdd_g3d-supply', supply);
  },
  "a UART has the disk's interrupt": (tree) => {
    const disk = cardOf(tree) ?? withCompatible(tree, /mshc/);
    return set(withCompatible(tree, /-uart$/), 'interrupts', disk.properties.get('interrupts'));
  },
  'a reserved region lies outside RAM': (tree) => {
    const regions = tree.at('/reserved-memory') ?? new TreeNode('reserved-memory', tree.root);
    return set(new TreeNode('fb@10000000', regions), 'reg', Buffer.from('1000000000100000', 'hex'));
  },
};

describe.for([
  ['6.12', gpuRigFolder, 42],
  ['6.1', rigFolder, 38],
])("Linux %s's own Exynos trees", ([version, boardFolder, treeCount]) => {
  const source = join(boardFolder(), `linux-source-${version}`);
  const trees = new Map();
  let folder, kernel, defconfig;

  const make = (...targets) =>
    run('make', [
      '-s',
      '-C',
      source,
      `O=${folder}`,
      'ARCH=arm',
      'CROSS_COMPILE=arm-linux-gnueabihf-',
      ...targets,
    ]);
  const treeOf = (board) => readDtb(readFileSync(trees.get(board)), board);
  const check = (tree, config = defconfig) =>
    checkTree(tree, kernel, parseConfig(config.split('\n')));
  const errorsOf = ({ findings }) => findings.filter(({ severity }) => severity === 'error');

  /** What the kernel's own Kconfig makes of a config with these lines added. */
  async function configured(config, lines) {
    writeFileSync(join(folder, 'wanted'), `${config}${lines.join('\n')}\n`);
    const tools = { CC: 'gcc', LD: 'ld', KCONFIG_CONFIG: 'made' };
    const env = { ...process.env, ...tools, srctree: source, ARCH: 'arm', SRCARCH: 'arm' };
    await run(join(folder, 'scripts/kconfig/conf'), ['--defconfig=wanted', 'Kconfig'], {
      cwd: folder,
      env,
    });
    return readFileSync(join(folder, 'made'), 'utf8');
  }

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'mainline-trees-'));
    await make('exynos_defconfig', 'dtbs');
    defconfig = readFileSync(join(folder, '.config'), 'utf8');
    for (const file of readdirSync(folder, { recursive: true })) {
      if (file.endsWith('.dtb')) trees.set(basename(file, '.dtb'), join(folder, file));
    }
    // The command indexes the kernel, and the tests then share its index.
    await runCli(['doctor', '--dtb', trees.get(BOARDS[0]), '--kernel', folder], { home: folder });
    const tree = openKernelTree(folder);
    kernel = new KernelSource(tree, await KernelIndex.read(KernelIndex.pathFor(tree, folder)));
  }, SET_UP_MS);

  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  test('raise no error with exynos_defconfig', () => {
    expect(trees.size).toBe(treeCount);
    const errors = [...trees.keys()].flatMap((board) =>
      errorsOf(check(treeOf(board))).map(({ title }) => `${board}: ${title}`),
    );
    expect(errors).toEqual([]);
  });

  test.for(Object.entries(MISTAKES))('have one error if %s', ([, plant]) => {
    for (const board of BOARDS) {
      const tree = treeOf(board);
      const node = plant(tree);
      const subjects = errorsOf(check(new DeviceTree(tree.root))).map(
        ({ subject, subjects = [subject] }) => subjects,
      );
      expect(subjects, board).toEqual([expect.arrayContaining([node])]);
    }
  });

  test.for([
    [BOARDS[0], 'CONFIG_REGULATOR_MAX8997'],
    [BOARDS[1], 'CONFIG_PHY_SAMSUNG_USB2'],
    [BOARDS[2], 'CONFIG_I2C_EXYNOS5'],
  ])(
    'name the option if %s is built without %s, and the fragment mends all',
    async ([board, option]) => {
      const config = await configured(defconfig, [`# ${option} is not set`]);
      const broken = check(treeOf(board), config);
      expect(broken.findings[0]).toMatchObject({ subject: option, severity: 'error' });
      const { findings } = check(treeOf(board), await configured(config, broken.config));
      expect(findings.filter(({ kind }) => kind === 'probe.option-off')).toEqual([]);
    },
  );
});
