import { UserError } from '#core/base/errors';
import { profileInUse } from '#core/formats/profile/calibrated';
import type { Profile } from '#core/formats/profile/schema';
import type { TwinScore } from '#core/analysis/what-if/twin-score';
import { settlesWithin, untilAborted } from '../../waiting';
import { Twin } from '#simulator/prediction/twin/twin';
import type { OpenCapture } from '../captures/open-capture';
import type { Sides } from '../captures/sides';
import { runJob } from '../workers/run-job';
import { twinHeader } from './twin-header';

/** Stop ends both sides at once, and the board then still sends what it holds. */
const LAST_EVENTS_PATIENCE_MS = 5000;

/** Kept with the captures, so that a window that is reloaded finds them again. */
const scores = new WeakMap<OpenCapture, TwinScore>();

/** Puts a twin of the left side's capture on the right. */
export class Twins {
  constructor(private readonly sides: Sides) {}

  scoreOf(capture: OpenCapture): TwinScore | null {
    return scores.get(capture) ?? null;
  }

  /** For a recording that has just begun, before its first event. */
  followLive(profile: Profile): void {
    const board = this.requireLeft();
    let score!: TwinScore;
    const header = twinHeader(board.source.header.title, profile);
    const capture = this.sides.record('right', header, async ({ onEvent, signal }) => {
      const twin = new Twin({ profile, onEvent });
      score = twin.score;
      const stopFollowing = twin.follow(board.pipeline);
      try {
        await untilAborted(board.finished, signal);
      } catch (error) {
        if (!(await settlesWithin(board.finished, LAST_EVENTS_PATIENCE_MS))) throw error;
      } finally {
        stopFollowing();
      }
      twin.finish();
    });
    scores.set(capture, score);
  }

  /** @param chosenProfile In place of the capture's own. */
  followSaved(chosenProfile?: Profile): void {
    const { source, busy } = this.requireLeft();
    const { path, header } = source;
    const profile = profileInUse(header.profile, chosenProfile);
    if (busy && source.writer) {
      throw new UserError('The left side is still being recorded. Wait for its end, or stop it.');
    }
    if (!profile) {
      throw new UserError(`${header.title} does not say which board it is from. Choose a profile.`);
    }
    const capture = this.sides.record('right', twinHeader(header.title, profile), async (job) => {
      const score = await runJob('twin', { path, profile }, job);
      scores.set(capture, score);
    });
  }

  private requireLeft(): OpenCapture {
    if (!this.sides.left) throw new UserError('Open a capture or a trace on the left first.');
    return this.sides.left;
  }
}
