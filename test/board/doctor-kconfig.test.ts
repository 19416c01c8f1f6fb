import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { examine, settings, STOCK_ORIGEN, STOCK_QUAD } from '#test/core/analysis/doctor/fact-sets';
import { temporaryFolder } from '#test/support/temporary-folder';
import { rigFolder } from './support/rig';

const SOURCE = join(rigFolder(), 'linux-source-6.1');
const STOCK = readFileSync(join(SOURCE, 'arch/arm/configs/exynos_defconfig'), 'utf8').split('\n');
const BARE = [
  'CONFIG_ARCH_EXYNOS=y',
  ...['USB_SUPPORT', 'IOMMU_SUPPORT', 'REGULATOR'].map((name) => `# CONFIG_${name} is not set`),
];

/** The .config that the kernel's own Kconfig makes of these lines. */
function configure(lines) {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'wanted'), `${lines.join('\n')}\n`);
  const tools = { CC: 'gcc', LD: 'ld' };
  execFileSync(join(rigFolder(), 'obj/scripts/kconfig/conf'), ['--defconfig=wanted', 'Kconfig'], {
    cwd: folder,
    env: { ...process.env, ...tools, srctree: SOURCE, ARCH: 'arm', SRCARCH: 'arm' },
    stdio: 'pipe',
  });
  return readFileSync(join(folder, '.config'), 'utf8').split('\n');
}

const NOTHING_WORKS = {
  cmaBytes: null,
  filesystems: [],
  canReadDebugfs: false,
  tracingFolder: null,
  devices: [],
  drmCards: [],
};

it.for([
  ['a bare', 'origen-mainline', BARE, { ...STOCK_ORIGEN, ...NOTHING_WORKS }],
  ['a bare', 'odroid-u3', BARE, { ...STOCK_QUAD, ...NOTHING_WORKS }],
  ['the stock', 'origen-mainline', STOCK, STOCK_ORIGEN],
])('gives %s kernel a fragment for %s that Kconfig keeps whole', ([, profileId, base, facts]) => {
  const before = configure(base);
  const set = before.flatMap((line) => /^CONFIG_(\w+=\w+)$/.exec(line)?.[1] ?? []);
  const config = { source: '.config', values: settings(set.join(' ')) };
  const fragment = examine({ ...facts, config }, profileId).report.config;
  expect(fragment).toContain('CONFIG_DMABUF_HEAPS_CMA=y');
  expect(fragment.filter((line) => before.includes(line))).toEqual([]);
  const after = configure([...before, ...fragment]);
  expect(fragment.filter((line) => !after.includes(line))).toEqual([]);
});
