import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';

export const HOLDER_FIXTURES = join(import.meta.dirname, '../fixtures/holders');

function holderFixture(name) {
  const lines = gunzipSync(readFileSync(join(HOLDER_FIXTURES, name))).toString();
  return lines.trimEnd().split('\n');
}

/** The events of a recording from before there were scans: "leak-until-failure" or "leak-that-ends". */
export function unscannedRecording(name) {
  return holderFixture(`${name}.obcap.gz`)
    .slice(1)
    .map((line) => JSON.parse(line));
}

/** `scan(5, { 87: 'thumbd' }, [{ id: 'a', pages: 8, pids: [87] }])` */
export function scan(timeUs, names, buffers, fields = {}) {
  const processes = Object.entries(names).map(([pid, name]) => ({ pid: Number(pid), name }));
  return { type: 'cma.holders', timeUs, durationUs: 0, processes, buffers, ...fields };
}
