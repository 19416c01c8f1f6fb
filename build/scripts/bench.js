// npm run bench [NAME...]
import './prepare.js';
import { say } from './project.js';

const { ensureBrowser, NO_BROWSER } = await import('./install-browser.js');
if (!ensureBrowser()) say(`${NO_BROWSER} The window's benchmarks will fail.`);

await import('./register-typescript.js');
await import('../../test/benchmark/run.ts');
