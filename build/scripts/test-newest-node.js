// Runs the console's tests on the newest Node, whose event loop has broken serial reads before.
// It is kept in the cache: as a dependency, npm's "node" package would shadow `node` in every script.
import './prepare.js';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { attempt, fail } from './project.js';

const CACHE = process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache');
const FOLDER = join(CACHE, 'origen-bench', 'newest-node');
const NODE = join(FOLDER, 'node_modules', 'node', 'bin', 'node');
const TESTS = ['test/electron/board/console', 'test/electron/cli/console'];

const install = ['install', '--prefix', FOLDER, '--no-audit', '--no-fund', 'node@latest'];
if (!attempt('npm', install) || !attempt(NODE, ['--version'])) {
  fail(`The newest Node could not be installed in ${FOLDER}.`);
}

const words = process.argv.slice(2);
const vitest = ['node_modules/vitest/vitest.mjs', 'run', '--project=node'];
if (!attempt(NODE, [...vitest, ...(words.length ? words : TESTS)], { stdio: 'inherit' })) {
  process.exitCode = 1;
}
