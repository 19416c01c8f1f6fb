// test.js PROJECT[,PROJECT] [VITEST ARGUMENTS...]: sets up what the tests need, and runs them.
import './prepare.js';
import { attempt, fail } from './project.js';

const BROWSER_PROJECTS = ['browser', 'board', 'board-timing'];

const [defaults, ...words] = process.argv.slice(2);
const chosen = [...words.join(' ').matchAll(/--project[= ](\S+)/g)].map(([, name]) => name);
const projects = chosen.length ? chosen : defaults.split(',');

if (projects.some((name) => BROWSER_PROJECTS.includes(name))) {
  // Playwright may have been installed only a moment ago.
  const { ensureBrowser, NO_BROWSER } = await import('./install-browser.js');
  if (!ensureBrowser())
    fail(`${NO_BROWSER} "npm test -- --project unit --project node" needs none.`);
}

const selection = chosen.length ? [] : projects.map((name) => `--project=${name}`);
const vitest = ['node_modules/vitest/vitest.mjs', 'run', ...selection, ...words];
if (!attempt(process.execPath, vitest, { stdio: 'inherit' })) process.exitCode = 1;
