// Runs one benchmark, and sends its figures to run.ts.
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { ensureRigIsBuilt } from '#test/board/support/rig';

const path = process.argv[2];
if (readFileSync(path, 'utf8').includes('board/support/')) ensureRigIsBuilt();
const { default: benchmark } = await import(pathToFileURL(path).href);
process.send(await benchmark(), () => process.exit());
