import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';

const CORE = join(import.meta.dirname, '../../../core');

const PRELUDE = [
  "import type { Watch } from './analysis/diagnosis/watch';",
  "import type { Pipeline } from './analysis/pipeline';",
  "import type { BenchEvent } from './formats/events';",
  'declare const pipeline: Pipeline, raw: BenchEvent;',
];
const SOUND = [
  'export const whole: Watch = { eventTypes: [], beginBoot() {}, add() {}, findings: () => [] };',
  'pipeline.add(raw);',
  'pipeline.follow((event) => pipeline.keepHistory().add(event));',
];
const UNSOUND = [
  'export const forgetful: Watch = { eventTypes: [], add() {}, findings: () => [] };',
  'pipeline.figures.add(raw);',
  'pipeline.summary.add(raw);',
  'pipeline.diagnosis.add(raw);',
  'pipeline.keepHistory().add(raw);',
];

test('a watch that forgets reboots, or a raw event given to a consumer, does not compile', () => {
  const lines = [...PRELUDE, ...SOUND, ...UNSOUND];
  const path = join(CORE, 'trial.ts');
  const { config } = ts.readConfigFile(join(CORE, 'tsconfig.json'), (name) =>
    ts.sys.readFile(name),
  );
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, CORE);
  const host = ts.createCompilerHost(options);
  host.readFile = (name) => (name === path ? lines.join('\n') : ts.sys.readFile(name));
  const program = ts.createProgram([path], options, host);

  const refused = program
    .getSemanticDiagnostics(program.getSourceFile(path))
    .map(({ file, start }) => lines[file.getLineAndCharacterOfPosition(start).line]);
  expect(refused).toEqual(UNSOUND);
});
