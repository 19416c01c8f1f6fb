import { join } from 'node:path';
import { median } from '#core/base/median';
import type { Figure } from './figures';
import { timed } from './timed';

export const CLI = join(process.cwd(), 'dist/cli.js');
const ROUNDS = 5;

/** Times `analyze --json` of a file beside a one-line tally of it. `check` is given each result. */
export function besideMawk(name: string, path: string, limit: number, check): Figure {
  // In turns, so that a change in the machine's load falls on both.
  const rounds = Array.from({ length: ROUNDS }, () => {
    const analyzed = timed(process.execPath, [CLI, 'analyze', path, '--json']);
    check(JSON.parse(analyzed.stdout));
    return { analyze: analyzed.seconds, mawk: timed('mawk', ['{n[$5]++}', path]).seconds };
  });
  return {
    name,
    value: median(rounds.map((round) => round.analyze)),
    baseline: median(rounds.map((round) => round.mawk)),
    baselineName: "mawk '{n[$5]++}'",
    unit: 's',
    limit,
  };
}
