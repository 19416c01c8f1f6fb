// Runs the benchmarks named, or all of them. A name may also be the path of a .ts file.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { describeFigure, isOverLimit, type Figure } from './support/figures';

const EXIT_OVER_LIMIT = 1;
const EXIT_IMPOSSIBLE = 2;
const MEASURE = join(import.meta.dirname, 'support/measure.ts');
const TYPESCRIPT = new URL('../../build/scripts/register-typescript.js', import.meta.url).href;

/** Files with no default export are the benchmarks' helpers. */
function listBenchmarks(): string[] {
  return readdirSync(import.meta.dirname)
    .filter((name) => name.endsWith('.ts'))
    .map((name) => join(import.meta.dirname, name))
    .filter((path) => /^export default /m.test(readFileSync(path, 'utf8')));
}

function choose(names: string[]): string[] {
  const known = new Map(listBenchmarks().map((path) => [basename(path, '.ts'), path]));
  if (!names.length) return [...known.values()];
  return names.map((name) => {
    if (name.endsWith('.ts')) return resolve(name);
    if (known.has(name)) return known.get(name)!;
    console.error(`There is no benchmark "${name}". Choose from: ${[...known.keys()].join(', ')}.`);
    process.exit(EXIT_IMPOSSIBLE);
  });
}

/** In a process of its own, so that none inherits another's heap or compiled code. */
async function measure(path: string): Promise<Figure[] | undefined> {
  const execArgv = ['--enable-source-maps', '--import', TYPESCRIPT];
  const child = fork(MEASURE, [path], { execArgv, serialization: 'advanced' });
  let figures: Figure[] | undefined;
  child.on('message', (message: Figure[]) => (figures = message));
  await once(child, 'close');
  return figures;
}

const paths = choose(process.argv.slice(2));
const failed: string[] = [];
const overLimit: Figure[] = [];
console.log(`Node ${process.versions.node}, ${availableParallelism()} x ${cpus()[0]?.model}`);
for (const path of paths) {
  const name = basename(path, '.ts');
  console.log(`\n${name}`);
  const figures = await measure(path);
  if (!figures) failed.push(name);
  for (const figure of figures ?? []) {
    console.log(describeFigure(figure));
    if (isOverLimit(figure)) overLimit.push(figure);
  }
}

if (overLimit.length) {
  console.error(`\nOver the limit: ${overLimit.map(({ name }) => name).join('; ')}`);
  process.exitCode = EXIT_OVER_LIMIT;
}
if (failed.length) {
  console.error(`\nCould not be measured: ${failed.join(', ')}`);
  process.exitCode ??= EXIT_IMPOSSIBLE;
}
