import { judgeBoard } from '#core/analysis/doctor/judge';
import type { DoctorReport } from '#core/analysis/doctor/report';
import type { TreeCheck } from '#core/analysis/tree-check/check-tree';
import { kernelAtLeast } from '#core/formats/profile/kernel-version';
import type { Profile } from '#core/formats/profile/schema';
import type { DeviceTree } from '#core/reading/device-tree/tree';
import type { BoardShell } from '../shell';
import { surveyedTraits } from '../survey/report';
import { surveyBoard } from '../survey/survey';
import { fitToSurvey } from '../survey/choose-profile';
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
  /** Checks the running tree against the kernel's source. */
  checkSource?: (tree: DeviceTree) => TreeCheck;
}

export async function examineBoard(
  board: ConnectedBoard,
  { chosen, library, checkSource, ...options }: ExamineOptions,
): Promise<DoctorReport> {
  const { address: target, shell, drafted } = board;
  const survey = options.survey ?? (await surveyBoard(shell, options));
  async function judge(profile: Profile, isDraft: boolean): Promise<DoctorReport> {
    const facts = await gatherFacts(shell, profile, { ...options, survey });
    const sourceCheck = facts.deviceTree ? checkSource?.(facts.deviceTree) : undefined;
    return judgeBoard(facts, { target, profile, drafted: isDraft, sourceCheck });
  }
  if (chosen) return judge(chosen, false);

  const profiles = await library.loadProfiles();
  const written = profiles.find(({ id }) => id === board.profile.id) ?? board.profile;
  const fitted = fitToSurvey(written, survey);
  const profile = drafted ? fitted : expectationsOf(written, fitted);
  const report = await judge(profile, drafted);
  return { ...report, traits: surveyedTraits(survey, fitted) };
}

/**
 * A fitted profile could never differ from its board, so the board is held to the written one.
 * Which kernel it runs, and so which Mali driver, is the user's choice and no fault.
 */
function expectationsOf(written: Profile, fitted: Profile): Profile {
  return {
    ...written,
    kernel: { ...written.kernel, version: fitted.kernel.version },
    gpu: written.gpu && (fitted.gpu ?? written.gpu),
    heaps: kernelAtLeast(fitted, 5, 6) ? written.heaps : [],
  };
}
