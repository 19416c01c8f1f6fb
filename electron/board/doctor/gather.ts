import type { DoctorFacts } from '#core/analysis/doctor/facts';
import { soughtFor } from '#core/analysis/doctor/hardware';
import type { Profile } from '#core/formats/profile/schema';
import { PAGE_BYTES } from '#core/base/units';
import type { BoardShell } from '../shell';
import { askAll } from '../survey/ask';
import type { BoardFacts } from '../survey/board-facts';
import { surveyBoard, type SurveyOptions } from '../survey/survey';
import * as answers from './answers';
import * as questions from './questions';

/** The survey, and the five exchanges of `gatherFacts`. */
const STAGE_COUNT = 6;

export interface GatherOptions extends SurveyOptions {
  /** A survey that has just been made. An older one would miss a later mount or module. */
  survey?: BoardFacts;
  onProgress?: (fraction: number) => void;
}

/** Reads what the checklist needs, one command at a time, and changes nothing on the board. */
export async function gatherFacts(
  shell: BoardShell,
  profile: Profile,
  { root = '', signal, survey: given, onProgress }: GatherOptions = {},
): Promise<DoctorFacts> {
  let stagesDone = 0;
  function ask<Name extends string>(commands: Record<Name, string>) {
    signal?.throwIfAborted();
    onProgress?.(++stagesDone / STAGE_COUNT);
    return askAll(shell, root, commands, signal);
  }

  const { compatibles, options, modules } = soughtFor(profile);
  const survey = given ?? (await surveyBoard(shell, { root, signal }));
  const system = await ask(questions.SYSTEM_QUESTIONS);
  const build = await ask(questions.buildQuestions(survey.kernel, options, modules));
  const { tree } = await ask(questions.treeQuestion(compatibles));
  const inSysfs = await ask({ ...questions.DEVICE_QUESTION, ...questions.CLASS_QUESTION });
  const devices = inSysfs.devices.map(answers.readDevice);

  const debugfsMount = system.debugfsMounts[0]?.split(' ')[1] ?? null;
  const unbound = devices.filter(({ driver }) => !driver).map(({ name }) => name);
  const probes = await ask(questions.probeQuestions(debugfsMount, unbound));

  return {
    ...fromSurvey(survey),
    isRoot: answers.isRootUser(system.user[0]),
    config: answers.readConfig(build.config),
    loadedModules: system.loadedModules,
    installedModules: build.installedModules.map(answers.moduleName),
    filesystems: system.filesystems.map((line) => line.replace(/^nodev\s+/, '')),
    debugfsMount,
    canReadDebugfs: debugfsMount !== null && survey.hasDebugfs,
    tree: answers.readTree(tree),
    devices,
    classDevices: inSysfs.classDevices.map(answers.readClassDevice),
    platformDrivers: system.platformDrivers.flatMap((line) => line.split(' ')),
    deferred: probes.deferred.map(answers.readDeferral),
    log: probes.log,
    drmCards: system.drmCards.map(answers.readDrmCard),
    heaps: system.heaps,
    deviceFiles: system.deviceFiles.map((path) => `/${path}`),
  };
}

function fromSurvey(survey: BoardFacts) {
  const { model, compatible, kernel, commandLine, usableRamBytes, cmaTotalPages } = survey;
  return {
    model,
    compatible,
    kernel,
    commandLine,
    ramBytes: survey.ram?.bytes ?? null,
    usableRamBytes,
    cmaBytes: cmaTotalPages === null ? null : cmaTotalPages * PAGE_BYTES,
    tracingFolder: survey.tracingFolder,
    tracepoints: survey.tracepoints,
    cmaBitmapPath: survey.cmaAreas[0]?.bitmap?.path ?? null,
    bufinfoPath: survey.bufinfoPath,
  };
}
