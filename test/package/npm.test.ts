import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, test } from 'vitest';
import { temporaryFolder } from '#test/support/temporary-folder';
import { testInstalledProduct } from './support/installed';
import { cloneWorkingTree, run, scratchFolder } from './support/projects';
import { expectWorkbenchAt, settledSides, startServing } from './support/served';

const QUICKLY = ['--no-audit', '--no-fund', '--prefer-offline'];
const RECORDINGS = 'board-profiles/recordings';

const clone = scratchFolder();
beforeAll(() => cloneWorkingTree(clone));

test("under Ubuntu 24.04's own Node, npm start and npm test say what they need", async () => {
  const folder = temporaryFolder();
  await run(folder, 'npm', 'install', '--prefix', folder, ...QUICKLY, 'node@18.19.1');
  const path = `PATH=${join(folder, 'node_modules/node/bin')}:${process.env.PATH}`;
  for (const script of ['start', 'test', 'bench']) {
    const { stderr } = await run(clone, 'env', path, 'npm', 'run', script).catch((error) => error);
    expect(stderr).toContain('needs Node 20.19 or later, and this is Node 18.19.1.');
    expect(stderr).toContain(`npx --yes --package node@22 -- npm run ${script}`);
    expect(stderr).not.toMatch(/^\s+at /m);
  }
});

describe('npm start', () => {
  async function start(words = [], cwd = clone) {
    return startServing(['npm', '--prefix', clone, 'start', '--', ...words], { cwd });
  }

  test('installs, builds, says why there is no window, and serves', async () => {
    const { url, notes } = await start();
    await expectWorkbenchAt(url);
    expect(notes()).toMatch(/Installing.*Building.*because there is no display/s);
    expect(await run(clone, 'git', 'status', '--porcelain')).toBe('');
  });

  test('does neither a second time, and opens a file from where the user is', async () => {
    const { url, notes } = await start(['fragmentation.obcap'], join(clone, RECORDINGS));
    expect(await settledSides(url)).toMatchObject({ left: { problem: null }, right: null });
    expect(notes()).not.toMatch(/Installing|Building/);
  });

  test('builds again after a change', async () => {
    appendFileSync(join(clone, 'renderer/index.html'), '<!-- changed -->');
    const { url } = await start();
    expect(await (await fetch(url)).text()).toContain('<!-- changed -->');
  });
});

describe('the package from npm pack', () => {
  const prefix = scratchFolder();
  let packed;
  beforeAll(async () => {
    [packed] = JSON.parse(await run(clone, 'npm', 'pack', '--json', '--pack-destination', prefix));
    const tarball = join(prefix, packed.filename);
    await run(prefix, 'npm', 'install', '--global', '--prefix', prefix, ...QUICKLY, tarball);
  });

  test('holds no sources or tests', () => {
    const paths = packed.files.map(({ path }) => path);
    expect(paths.filter((path) => /\.(ts|vue|map|c)$|^test\//.test(path))).toEqual([]);
  });

  testInstalledProduct([join(prefix, 'bin/origen-bench')]);
});

describe('the package from a git URL', () => {
  const project = scratchFolder();
  beforeAll(async () => {
    writeFileSync(join(project, 'package.json'), '{}');
    await run(project, 'npm', 'install', ...QUICKLY, `git+${pathToFileURL(clone)}`);
  });

  test('brings no Electron and no build tools', () => {
    const brought = (name) => existsSync(join(project, 'node_modules', name));
    expect(['electron', 'vite', 'vue', 'ssh2'].filter(brought)).toEqual(['ssh2']);
  });

  testInstalledProduct([join(project, 'node_modules/.bin/origen-bench')]);
});

test('the lock file names no registry', () => {
  expect(readFileSync(join(clone, 'package-lock.json'), 'utf8')).not.toContain('"resolved"');
});
