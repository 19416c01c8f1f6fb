import { judge } from '#core/analysis/doctor/judge';
import type { DoctorReport } from '#core/analysis/doctor/report';
import type { Profile } from '#core/formats/profile/schema';
import type { BoardShell } from '../shell';
import { gatherFacts, type GatherOptions } from './gather';

interface ConnectedBoard {
  address: string;
  shell: BoardShell;
  profile: Profile;
  drafted: boolean;
}

export interface ExamineOptions extends GatherOptions {
  /** The user's choice, in place of the profile that was detected. */
  chosen?: Profile;
  library: { loadProfiles(): Promise<Profile[]> };
}

export async function examineBoard(
  board: ConnectedBoard,
  { chosen, library, ...options }: ExamineOptions,
): Promise<DoctorReport> {
  // A detected profile has been fitted to the board's CMA, and so could never differ from it.
  const asWritten = async () =>
    (await library.loadProfiles()).find(({ id }) => id === board.profile.id);
  const profile = chosen ?? (await asWritten()) ?? board.profile;
  const facts = await gatherFacts(board.shell, profile, options);
  return judge(facts, { target: board.address, profile, drafted: board.drafted && !chosen });
}
