import { BoardStart } from '#core/analysis/likeness/board-start';
import { UserError } from '#core/base/errors';
import type { BenchEvent } from '#core/formats/events/index';
import { nearestProfile } from '#core/formats/profile/match-board';
import type { Profile } from '#core/formats/profile/schema';
import { rereadable } from '../../files/pipes';
import { readCaptureHeader, readEvents } from '../storage/read-events';
import type { FoundBoard } from './simulation';

export interface RecordedBoard extends FoundBoard {
  /** The capture's own or, for a console's capture, that of the board which it names. */
  profile: Profile | undefined;
}

/** Reads no further than the capture's opening. @throws UserError unless it is of a board. */
export async function readBoardStart(path: string, profiles: Profile[]): Promise<RecordedBoard> {
  const file = await rereadable(path);
  const header = await readCaptureHeader(file);
  if (header?.origin !== 'live') {
    const what = header ? `${header.origin}, not live` : 'not a capture';
    throw new UserError(
      `${path} is ${what}, so it does not say how a board was found. ` +
        'Make one with: origen-bench record --target BOARD --out FILE -- true',
    );
  }

  const start = new BoardStart(header);
  const enough = new AbortController();
  const onEvent = (event: BenchEvent) => {
    start.add(event);
    if (start.isComplete) enough.abort();
  };
  await readEvents(file, { onEvent, signal: enough.signal }).catch((error: unknown) => {
    if (!start.isComplete) throw error;
  });

  const { report } = start;
  const { model = '', compatible = [], kernel = '' } = report;
  const profile = header.profile ?? nearestProfile({ model, compatible, kernel }, profiles);
  return { source: path, report, profile };
}
