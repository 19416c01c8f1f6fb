import type { Profile } from './schema';

/** The library adds the number where the id is taken. */
const ID_ENDING = /-calibrated(-\d+)?$/;
const NAME_ENDING = /, calibrated( \d+)?$/;
/** Leaves room in an id for its ending. */
const MAX_ID_STEM_LENGTH = 80;

/** A calibration is known by its id, which is all that marks those of earlier releases. */
export function isCalibration({ id }: Profile): boolean {
  return ID_ENDING.test(id);
}

export function namesOfCalibration({ id, name }: Profile): Pick<Profile, 'id' | 'name'> {
  return {
    id: `${id.replace(ID_ENDING, '').slice(0, MAX_ID_STEM_LENGTH)}-calibrated`,
    name: `${name.replace(NAME_ENDING, '')}, calibrated`,
  };
}

/**
 * What to simulate where a board or capture has a profile of its own, and the user may have chosen
 * another. A calibration gives its times and nothing else: the board may have changed since.
 */
export function profileInUse<Own extends Profile | undefined>(
  own: Own,
  chosen: Profile | undefined,
): Profile | Own {
  if (!own || !chosen || !isCalibration(chosen)) return chosen ?? own;
  return { ...own, ...namesOfCalibration(own), timing: chosen.timing };
}
