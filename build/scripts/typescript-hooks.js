import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { transform } from 'esbuild';

const ENDINGS = ['.ts', '/index.ts'];

/** Our relative imports have no extension. Those that start with # are mapped in package.json. */
export function resolve(specifier, context, next) {
  if (!specifier.startsWith('.') || !context.parentURL?.endsWith('.ts')) return next(specifier);
  const candidates = ENDINGS.map((ending) => new URL(specifier + ending, context.parentURL));
  return next(candidates.find((url) => existsSync(url))?.href ?? specifier);
}

export async function load(url, context, next) {
  if (!url.endsWith('.ts')) return next(url);
  const text = await readFile(new URL(url), 'utf8');
  const options = { loader: 'ts', target: 'node20', sourcefile: url, sourcemap: 'inline' };
  const { code } = await transform(text, options);
  return { format: 'module', source: code, shortCircuit: true };
}
