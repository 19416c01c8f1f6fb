import type { Profile } from '#core/formats/profile/schema';
import { COMMAND_LINE_AREA } from '#core/formats/events/area-names';
import { PAGE_BYTES } from '#core/base/units';
import type { SurveyedArea } from './cma-areas';
import type { BoardFacts } from './board-facts';

export interface NamedArea extends SurveyedArea {
  name: string;
}

/**
 * The board's CMA areas, the default first. The profile supplies the names that the kernel does
 * not, and how a total is divided where the board gives nothing but that.
 */
export function nameAreas(board: BoardFacts, profile?: Profile): NamedArea[] {
  const known = profile?.cma.areas ?? [];
  const [knownDefault, ...knownPrivate] = known;
  const defaultName = knownDefault?.name ?? COMMAND_LINE_AREA;
  const knownAt = ({ basePfn }: SurveyedArea) =>
    knownPrivate.find(({ base }) => basePfn !== null && base === basePfn * PAGE_BYTES);

  if (board.cmaAreas.length) {
    const isPrivate = (area: SurveyedArea) => Number(area.name === null && Boolean(knownAt(area)));
    return board.cmaAreas
      .toSorted((a, b) => isPrivate(a) - isPrivate(b))
      .map((area, index) => {
        const fallback = index === 0 ? defaultName : (knownAt(area)?.name ?? `area-${index}`);
        return { ...area, name: area.name ?? fallback };
      });
  }

  const total = board.cmaTotalPages;
  if (!total) return [];
  const others = knownPrivate.map(({ name, bytes }) => ({
    name,
    basePfn: null,
    pages: bytes / PAGE_BYTES,
  }));
  const rest = total - others.reduce((sum, area) => sum + area.pages, 0);
  if (rest <= 0) return [{ name: defaultName, basePfn: null, pages: total }];
  return [{ name: defaultName, basePfn: null, pages: rest }, ...others];
}
