import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { ROOT } from '#test/support/cli';

test('analyze loads no schemas until it meets a capture, since they double its start-up', async () => {
  const entry = 'electron/cli/commands/analyze.ts';
  const { metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: [entry],
    bundle: true,
    write: false,
    metafile: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
  });
  const loaded = new Set([entry]);
  for (const path of loaded) {
    for (const one of metafile.inputs[path]?.imports ?? []) {
      if (one.kind === 'import-statement') loaded.add(one.path);
    }
  }
  expect(loaded).toContain('core/reading/log-parser.ts');
  expect(loaded).not.toContain('zod');
});
