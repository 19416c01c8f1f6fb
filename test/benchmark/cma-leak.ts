import { deepStrictEqual } from 'node:assert';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { median } from '#core/base/median';
import { timed } from './support/timed';

const GROWTH = 12;
const ROUNDS = 3;
const FAILURES = 1000;
const BASE_PFN = 0x50000;
const NO_PFN = 0xffffffff;
/** A prime, so that its multiples visit every buffer once, in a scattered order. */
const STRIDE = 7919;
const CLI = join(process.cwd(), 'dist/cli.js');

const traced = (frame: number, event: string) =>
  `app-56 [000] ..... ${(10 + frame / 60).toFixed(6)}: ${event}`;

function request(frame: number, pfn: number, pages: number): string[] {
  const result = `pfn=0x${pfn.toString(16)} page=954a9c2e count=${pages} align=0`;
  return [
    traced(frame, `cma_alloc_start: name=reserved count=${pages} align=0`),
    traced(frame, `cma_alloc_finish: name=reserved ${result}`),
  ];
}

const upTo = (count: number) => Array.from({ length: count }, (_, index) => index);

/** Buffers leak until 256 MiB are full, and then a large request fails in each frame. */
function leak(buffers: number): string[] {
  const pages = Math.floor(65_536 / buffers);
  return [
    ...upTo(buffers).flatMap((index) => request(index, BASE_PFN + index * pages, pages)),
    ...upTo(FAILURES).flatMap((index) => request(buffers + index, NO_PFN, 8100)),
  ];
}

function scatteredReleases(buffers: number): string[] {
  const release = (index: number) => {
    const pfn = (BASE_PFN + ((index * STRIDE) % buffers)).toString(16);
    return traced(buffers + index, `cma_release: name=reserved pfn=0x${pfn} page=954a9c2e count=1`);
  };
  return [
    ...upTo(buffers).flatMap((index) => request(index, BASE_PFN + index, 1)),
    ...upTo(buffers).map(release),
  ];
}

const SHAPES = [
  { name: 'a leak that fills CMA', linesOf: leak, buffers: 1365, failed: FAILURES },
  { name: 'buffers freed in no order', linesOf: scatteredReleases, buffers: 8334, failed: 0 },
];

export default function benchmarkCmaLeak() {
  const folder = mkdtempSync(join(tmpdir(), 'origen-bench-leak-'));
  try {
    return SHAPES.map(({ name, linesOf, buffers, failed }) => {
      const sizes = [buffers, GROWTH * buffers];
      const pathOf = (size: number) => join(folder, `${size}.txt`);
      for (const size of sizes) writeFileSync(pathOf(size), `${linesOf(size).join('\n')}\n`);
      const analyze = (size: number) => {
        const { seconds, stdout } = timed(process.execPath, [
          CLI,
          'analyze',
          pathOf(size),
          '--json',
        ]);
        const { cmaRequests } = JSON.parse(stdout);
        deepStrictEqual([cmaRequests.count, cmaRequests.failed], [size + failed, failed]);
        return seconds;
      };
      // In turns, so that a change in the machine's load falls on both.
      const rounds = upTo(ROUNDS).map(() => sizes.map(analyze));
      return {
        name: `analyze, ${name}: ${GROWTH * buffers} buffers`,
        value: median(rounds.map(([, large]) => large)),
        baseline: median(rounds.map(([small]) => small)),
        baselineName: `${buffers} buffers`,
        unit: 's',
        limit: GROWTH,
      };
    });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
