import { BoardStart } from '#core/analysis/likeness/board-start';
import { withResolvers } from '#core/base/with-resolvers';
import type { BoardReport } from '#core/formats/events/board';
import type { OpenCapture } from '../captures/open-capture';

/** How a live run finds its board, as soon as that is known. Null if it ends before then. */
export async function startOf(live: OpenCapture): Promise<BoardReport | null> {
  const start = new BoardStart();
  const reported = withResolvers<BoardReport>();
  const unfollow = live.pipeline.follow((event) => {
    start.add(event);
    if (event.type === 'board.report') reported.resolve(start.report);
  });
  try {
    return await Promise.race([reported.promise, live.finished.then(() => null)]);
  } finally {
    unfollow();
  }
}
