import { kernelSince, type DoctorFacts } from '#core/analysis/doctor/facts';
import { soughtFor, soughtNodes } from '#core/analysis/doctor/hardware';
import type { Profile } from '#core/formats/profile/schema';
import { PAGE_BYTES } from '#core/base/units';
import type { BoardShell } from '../shell';
import { askAll } from '../survey/ask';
import type { BoardFacts } from '../survey/board-facts';
import { surveyBoard, type SurveyOptions } from '../survey/survey';
import * as answers from './answers';
import * as questions from './questions';
import { readRunningTree } from './running-tree';

/** The survey, and the five stages of `gatherFacts`. */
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
  function beginStage(): void {
    signal?.throwIfAborted();
    onProgress?.(++stagesDone / STAGE_COUNT);
  }
  function ask<Name extends string>(commands: Record<Name, string>) {
    beginStage();
    return askAll(shell, root, commands, signal);
  }

  const { compatibles, options, modules } = soughtFor(profile);
  const survey = given ?? (await surveyBoard(shell, { root, signal }));
  const system = await ask(questions.SYSTEM_QUESTIONS);
  const build = await ask(questions.buildQuestions(survey.kernel, options, modules));
  const inSysfs = await ask({
    ...questions.DEVICE_QUESTION,
    ...questions.CLASS_QUESTION,
    ...questions.SUPPLIER_QUESTIONS,
  });
  const devices = inSysfs.devices.map(answers.readDevice);
  beginStage();
  const nodes = devices.flatMap(({ node }) => node ?? []);
  const { deviceTree, treeProblem } = await readRunningTree(shell, nodes, { root, signal });

  const debugfsMount = system.debugfsMounts[0]?.split(' ')[1] ?? null;
  const unbound = devices.filter(({ driver }) => !driver).map(({ name }) => name);
  const probes = await ask(questions.probeQuestions(debugfsMount, unbound));
  const namesNodes = inSysfs.hasRegulators.length > 0 && kernelSince(survey, '4.1');

  return {
    ...fromSurvey(survey),
    isRoot: answers.isRootUser(system.user[0]),
    config: answers.readConfig(build.config),
    loadedModules: system.loadedModules,
    installedModules: build.installedModules.map(answers.moduleName),
    filesystems: system.filesystems.map((line) => line.replace(/^nodev\s+/, '')),
    debugfsMount,
    canReadDebugfs: debugfsMount !== null && survey.hasDebugfs,
    deviceTree,
    treeProblem,
    tree: deviceTree && soughtNodes(deviceTree, compatibles),
    devices,
    classDevices: inSysfs.classDevices.map(answers.readClassDevice),
    platformDrivers: system.platformDrivers.flatMap((line) => line.split(' ')),
    deferred: probes.deferred.map(answers.readDeferral),
    dormantLinks: inSysfs.dormantLinks.map((name) => answers.readDeviceLink(name, devices)),
    regulators: namesNodes ? inSysfs.regulators.map(answers.readRegulator) : null,
    interrupts: answers.readInterrupts(inSysfs.interrupts),
    log: [...probes.log, ...probes.timeouts.filter((line) => !probes.log.includes(line))],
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
