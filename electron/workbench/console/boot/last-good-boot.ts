import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { FullBoot } from '#core/analysis/boot/boot';
import { UserError } from '#core/base/errors';
import { writeWholeFile } from '../../../files/write-whole-file';
import { CAPTURE_ENDING } from '../../storage/capture-folder';
import { readEvents } from '../../storage/read-events';

export interface Baseline {
  path: string;
  startedAt: string | null;
  boot: FullBoot;
}

/** The last boot that came up in a capture or a log. */
export async function readBaseline(path: string): Promise<Baseline> {
  const { pipeline, header } = await readEvents(path);
  const boots = pipeline.diagnosis.boots();
  const boot = boots.findLast(({ verdict }) => verdict.outcome === 'completed') ?? boots.at(-1);
  if (!boot) throw new UserError(`${path} shows no boot to compare with.`);
  return { path, boot, startedAt: header?.startedAt ?? null };
}

/** A copy of the capture of a board's last good boot. A board is known by its console. */
export class LastGoodBoot {
  readonly path: string;

  constructor(dataFolder: string, board: string) {
    const hash = createHash('sha256').update(board).digest('hex').slice(0, 8);
    const words = board
      .replace(/[^a-z\d]+/gi, '-')
      .replace(/^-/, '')
      .slice(-60);
    this.path = join(dataFolder, 'last-good-boots', `${words}-${hash}${CAPTURE_ENDING}`);
  }

  async read(): Promise<Baseline | null> {
    return existsSync(this.path) ? readBaseline(this.path) : null;
  }

  async replaceWith(capture: string): Promise<void> {
    await writeWholeFile(this.path, await readFile(capture, 'utf8'));
  }
}
