import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { spanText } from '#core/analysis/devices/memory-map';
import type { BootTree } from '#core/analysis/diagnosis/devices/log-with-tree';
import { findingsText } from '#core/analysis/diagnosis/finding-text';
import { parseConfig, type ConfigValues } from '#core/analysis/kernel-source/kconfig';
import { checkTree, markDrivers, type TreeCheck } from '#core/analysis/tree-check/check-tree';
import { UserError } from '#core/base/errors';
import { formatBytes, formatCount } from '#core/base/units';
import type { DeviceTree } from '#core/reading/device-tree/tree';
import { readDtbFile } from '../../files/read-dtb';
import { readTextFile } from '../../files/read-text-file';
import { openKernelTree, type KernelTree } from '../../kernel-source/kernel-tree';
import { EXIT_CHECK_FAILED, print, printJson, printNote, printTable } from '../output';
import { openWithProgress } from './look-up-source';

export interface TreeOptions {
  dtb: string;
  kernel: string;
  config?: string;
  json?: boolean;
}

/** The config is read before the kernel is indexed, which may take a minute. */
export async function openTreeChecker(options: Pick<TreeOptions, 'kernel' | 'config'>) {
  const kernel = openKernelTree(options.kernel);
  const configSource = options.config ?? ownConfigOf(kernel);
  const config = await readConfig(configSource, kernel);
  const source = await openWithProgress(kernel);
  // Only `make` fills in the many options that a defconfig or a fragment leaves at their defaults.
  if (!config.isWhole && source.find('option', 'OF').length) {
    throw new UserError(
      `${configSource} is a defconfig or a fragment. Give the .config that make writes from it.`,
    );
  }
  const checkSource = (tree: DeviceTree) => checkTree(tree, source, config.values);
  return { kernel, configSource, checkSource };
}

/** `doctor --dtb` */
export async function checkTreeFile(options: TreeOptions): Promise<void> {
  const tree = await readDtbFile(options.dtb);
  const { kernel, configSource, checkSource } = await openTreeChecker(options);
  const check = checkSource(tree);
  if (options.json) {
    printJson({ dtb: options.dtb, kernel: kernel.version, configSource, ...check });
  } else {
    print(`${check.model || options.dtb}, Linux ${kernel.version}, ${configSource}`);
    printCheck(check);
  }
  if (!check.passed) process.exitCode = EXIT_CHECK_FAILED;
}

/** `analyze --dtb`. A kernel that has a .config also shows which devices have no driver. */
export async function openBootTree(dtb: string, kernelFolder?: string): Promise<BootTree> {
  const tree = await readDtbFile(dtb);
  if (kernelFolder === undefined) return { tree };
  const kernel = openKernelTree(kernelFolder);
  const path = join(kernel.buildFolder, '.config');
  const config = existsSync(path) ? await readConfig(path, kernel) : undefined;
  if (!config?.isWhole) {
    printNote(
      `${kernel.buildFolder} has no whole .config, so the tree's drivers were not checked.`,
    );
    return { tree };
  }
  const source = await openWithProgress(kernel);
  return { tree, markDrivers: (graph) => markDrivers(graph, tree, source, config.values) };
}

function ownConfigOf({ buildFolder }: KernelTree): string {
  const path = join(buildFolder, '.config');
  if (existsSync(path)) return path;
  throw new UserError(
    `${buildFolder} has no .config. Name the folder that you gave to make as O=, or give --config.`,
  );
}

async function readConfig(
  path: string,
  kernel: KernelTree,
): Promise<{ values: ConfigValues; isWhole: boolean }> {
  const text = await readTextFile(path);
  const values = parseConfig(text.split(/[\r\n]/));
  if (!Object.keys(values).length) {
    throw new UserError(`${path} is not a kernel's config: it sets no CONFIG_ option.`);
  }
  const release = /^# Linux\/\w+ (\d+\.\d+)\S* Kernel Configuration/m.exec(text)?.[1];
  if (release && !`${kernel.version}.`.startsWith(`${release}.`)) {
    printNote(
      `${path} is of Linux ${release}, and the source of ${kernel.version}. ` +
        'An option that it does not have counts as off.',
    );
  }
  return { values, isWhole: release !== undefined || 'OF' in values };
}

/** The findings come last, where a terminal leaves them in sight. */
function printCheck({ nodes, memory, findings, config }: TreeCheck): void {
  print();
  printTable(
    ['Node', 'Driver', 'Option', 'State'],
    nodes.map(({ node, driver, option, state }) => [node, driver ?? '', option ?? '', state]),
  );
  print();
  printTable(
    ['Memory', 'Size', 'Use', 'Node'],
    memory.map((one) => [spanText(one), formatBytes(one.bytes), one.use, one.node]),
  );
  if (!memory.some(({ use }) => use === 'RAM')) {
    print('The tree leaves RAM to the boot loader, so no region was checked against it.');
  }
  if (findings.length) print(`\n${findingsText(findings)}`);
  if (config.length) {
    print('\n# The kernel config fragment for all of the above.');
    print('# Save it as FILE, and run "scripts/kconfig/merge_config.sh .config FILE".');
    print(config.join('\n'));
  }
  const counts = (['error', 'warning'] as const).map((severity) =>
    formatCount(findings.filter((one) => one.severity === severity).length, severity),
  );
  print(`\n${counts.join(' and ')}.`);
}
