import { fitProfile } from '#core/analysis/likeness/fit-profile';
import { COMMAND_LINE_AREA } from '#core/formats/events/area-names';
import { GIB } from '#core/base/units';
import { nearestProfile } from '#core/formats/profile/match-board';
import { profileSchema, type Profile } from '#core/formats/profile/schema';
import { isModelledSoc, modelFor, SOCS } from '#core/formats/profile/socs';
import type { BoardFacts } from './board-facts';
import { reportOf } from './report';

const EXYNOS4_RAM = { base: 0x40000000, bytes: GIB };
const MAX_ID_LENGTH = 60;

export interface ProfileChoice {
  /** The nearest profile, with what the board reports laid over it. */
  profile: Profile;
  /** The same, as it was written. */
  nearest: Profile;
  /** No profile is this board's, so one was made from what it reports. */
  drafted: boolean;
}

export function chooseProfile(board: BoardFacts, profiles: Profile[]): ProfileChoice {
  const own = nearestProfile(board, profiles);
  const nearest = own ?? blankProfile(board);
  return { profile: fitToSurvey(nearest, board), nearest, drafted: !own };
}

export function fitToSurvey(nearest: Profile, board: BoardFacts): Profile {
  return fitProfile(nearest, reportOf(board, nearest));
}

/** A board with a name and nothing else, for its report to fill in. */
function blankProfile(board: BoardFacts): Profile {
  const soc = isModelledSoc(board.soc) ? board.soc : 'other';
  const { cores, mhz, name: modelName } = SOCS[modelFor(soc)];
  const name = board.model || 'Unknown board';
  const slug = (board.compatible[0] ?? name).toLowerCase().replace(/\W+/g, '-');
  const [, device, baud] =
    /\bconsole=(tty[A-Za-z]+\d+)(?:,([1-9]\d*))?/.exec(board.commandLine) ?? [];
  const rest =
    soc === 'other'
      ? `Its SoC is not modelled: CMA and buffers follow the kernel's rules, but timings and device names are those of an ${modelName}.`
      : `The rest is assumed from an ${modelName}.`;

  return profileSchema.parse({
    id: `draft-${slug}`.slice(0, MAX_ID_LENGTH),
    name: `${name} (draft)`,
    description: `Drafted from what the board reports. ${rest}`,
    soc,
    model: board.model,
    compatible: board.compatible,
    cpu: { cores, mhz },
    kernel: { version: '6.1' },
    memory: EXYNOS4_RAM,
    cma: { areas: [{ name: COMMAND_LINE_AREA, bytes: 0 }] },
    console: { device, baud: baud && Number(baud) },
  });
}
