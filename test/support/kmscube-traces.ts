import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { TraceParser } from '#core/reading/trace-parser';
import { parse } from '#test/core/reading/support';

const FOLDER = join(import.meta.dirname, '../fixtures/traces');

function linesOf(file) {
  return gunzipSync(readFileSync(join(FOLDER, file)))
    .toString()
    .trimEnd()
    .split('\n');
}

export const parseTrace = (lines) => parse(lines, (onEvent) => new TraceParser(onEvent));

/** A trace of kmscube on the GPU board, with what the stand-in Mali logged of it. */
export function kmscubeTrace(name) {
  const lines = linesOf(`kmscube-${name}.txt.gz`);
  const truth = JSON.parse(readFileSync(join(FOLDER, `kmscube-${name}.json`), 'utf8'));
  return { lines, truth, events: parseTrace(lines) };
}

/** A recording without frames, at about 11 a second, with the PPs 23% busy and the GP less. */
export function busyHostRecording() {
  return linesOf('kmscube-on-a-busy-host.obcap.gz')
    .slice(1)
    .map((line) => JSON.parse(line));
}
