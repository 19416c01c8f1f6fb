import { releaseAtLeast } from '#core/base/kernel-release';
import type { Region } from '#core/formats/profile/cma-layout';
import { bytesToPages, KIB } from '#core/base/units';
import type { BoardShell } from '../shell';
import { askAll } from './ask';
import type { BoardFacts, DrmDevice } from './board-facts';
import {
  areasFromBootLog,
  areasFromDebugfs,
  cmaPagesFromPageBlocks,
  defaultAreaFirst,
} from './cma-areas';
import { readG2d } from './g2d';
import { hardwareQuestions, readHardware } from './hardware';
import { identifySoc } from './identify-soc';
import {
  IDENTITY_QUESTIONS,
  PAGE_BLOCK_QUESTION,
  parseMounts,
  sourceQuestions,
  tracepointQuestion,
} from './questions';
import { describeSources, type SourceStatus } from './sources';

const KHZ_PER_MHZ = 1000;

export interface BoardSurvey extends BoardFacts {
  sources: SourceStatus[];
}

export interface SurveyOptions {
  /** A folder on the board that stands in for "/". */
  root?: string;
  signal?: AbortSignal;
}

/** Looks for everything rather than judging by the kernel's version, and changes nothing. */
export async function surveyBoard(
  shell: BoardShell,
  { root = '', signal }: SurveyOptions = {},
): Promise<BoardSurvey> {
  const ask = <Name extends string>(questions: Record<Name, string>) =>
    askAll(shell, root, questions, signal);

  const identity = await ask(IDENTITY_QUESTIONS);
  const mounts = parseMounts(identity.mounts);
  const found = await ask(sourceQuestions(mounts));
  const tracingFolder =
    mounts.tracefs.find((folder) => found.tracePipes.includes(`.${folder}/trace_pipe`)) ?? null;
  const events = tracingFolder ? await ask(tracepointQuestion(tracingFolder)) : null;
  const inDebugfs = (file: string, path = file) =>
    found.debugFiles.includes(file) ? `${mounts.debugfs}/${path}` : null;
  const memoryPath = (pool: string) =>
    found.gpuMemoryFiles.includes(`${pool}/memory_usage`)
      ? `${mounts.debugfs}/${pool}/memory_usage`
      : null;

  const board = readIdentity(identity);
  const devices = readDevices(found, board.kernel);
  const debugAreas = areasFromDebugfs(found.cmaAreas, `${mounts.debugfs}/cma`);
  const areas = debugAreas.length ? debugAreas : areasFromBootLog(found.cmaReservations);
  const meminfoBytes = meminfoValue(identity.memory, 'CmaTotal');
  const vmstat = Number(found.vmstat[0]) > 0 ? 'vmstat' : null;
  let cmaTotalPages = meminfoBytes === null ? null : bytesToPages(meminfoBytes);
  cmaTotalPages ??= areas.length ? areas.reduce((sum, area) => sum + area.pages, 0) : null;
  cmaTotalPages ??= cmaPagesFromPageBlocks((await ask(PAGE_BLOCK_QUESTION)).pageBlocks) || null;

  const facts: BoardFacts = {
    ...board,
    ...devices,
    ...readHardware(await ask(hardwareQuestions(mounts)), board.kernel),
    cmaAreas: cmaTotalPages ? defaultAreaFirst(areas, devices.heaps) : [],
    cmaTotalPages,
    cmaCounters: meminfoBytes === null ? vmstat : 'meminfo',
    root,
    hasDebugfs: found.debugFiles.length > 0,
    tracingFolder,
    tracepoints: events?.tracepoints.map((name) => name.replace(/\/+$/, '')) ?? [],
    cmaCountPaths: found.cmaCounts.map((path) => `/${path}`),
    bufinfoPath: inDebugfs('dma_buf/bufinfo'),
    maliProfilingFolder: inDebugfs('mali/profiling/events', 'mali/profiling'),
    gpuMemoryPaths: { mali: memoryPath('mali'), ump: memoryPath('ump') },
    maliParameters: found.maliParameters,
    gpuClockPath: found.gpuClockFiles[0] ? `/${found.gpuClockFiles[0]}` : null,
    kernelLogPath: found.nodes.includes('dev/kmsg') ? '/dev/kmsg' : null,
  };
  return { ...facts, sources: describeSources(facts) };
}

type Answers<Questions> = Record<keyof Questions, string[]>;

/** In bytes. */
export function meminfoValue(lines: string[], name: string): number | null {
  const kilobytes = lines.find((line) => line.startsWith(`${name}:`))?.match(/\d+/);
  return kilobytes ? Number(kilobytes[0]) * KIB : null;
}

function readIdentity(answers: Answers<typeof IDENTITY_QUESTIONS>) {
  const [kernel = ''] = answers.release;
  const [machine = machineInCpuinfo(answers.cpu)] = answers.machine;
  const [treeModel, ...compatible] = answers.deviceTree;
  const { bootLines } = answers;
  const loggedModel = /Machine: .*, model: (.+)/.exec(bootLines.join('\n'))?.[1];
  const hardware = answers.cpu.find((line) => line.startsWith('Hardware'));
  const model = treeModel ?? loggedModel ?? hardware?.replace(/^.*?:\s*/, '') ?? '';
  const cores = answers.cpu.filter((line) => line.startsWith('processor')).length || null;
  return {
    model,
    soc: identifySoc({ model, compatible, cores, bootLines }),
    compatible,
    kernel,
    machine,
    commandLine: answers.commandLine.join(' '),
    cores,
    cpuMhz: Number(answers.cpuKhz[0]) / KHZ_PER_MHZ || null,
    ram: readRam(answers.memory),
    usableRamBytes: meminfoValue(answers.memory, 'MemTotal'),
  };
}

/** For a board without uname: "ARMv7 Processor rev 1 (v7l)" → "armv7l" */
function machineInCpuinfo(lines: string[]): string {
  const platform = / \((v\d\w*)\)$/m.exec(lines.join('\n'))?.[1];
  return platform ? `arm${platform}` : '';
}

function readRam(lines: string[]): Region | null {
  const addresses = lines
    .flatMap((line) => /^([\da-f]+)-([\da-f]+) : System RAM$/.exec(line)?.slice(1) ?? [])
    .map((hex) => parseInt(hex, 16));
  const base = Math.min(...addresses);
  const last = Math.max(...addresses);
  // Users other than root are shown zeros.
  return last > base ? { base, bytes: last + 1 - base } : null;
}

function readDevices(answers: Answers<ReturnType<typeof sourceQuestions>>, kernel: string) {
  const { nodes, drivers } = answers;
  const isBound = (driver: string) => drivers.some((path) => path.startsWith(`${driver}/`));
  const namesIn = (folder: string) =>
    nodes.filter((path) => path.startsWith(folder)).map((path) => path.slice(folder.length));
  const firstPresent = <Name extends string>(candidates: Record<Name, boolean>) =>
    (Object.keys(candidates) as Name[]).find((name) => candidates[name]) ?? null;

  const drm = {
    exynos: isBound('exynos-drm'),
    vgem: answers.vgem.length > 0,
    lima: isBound('lima'),
  };
  return {
    android: nodes.includes('system/build.prop'),
    heaps: namesIn('dev/dma_heap/'),
    drmDevices: (Object.keys(drm) as DrmDevice[]).filter((device) => drm[device]),
    gpuDriver: firstPresent({ lima: drm.lima, vendor: nodes.includes('dev/mali') }),
    ...readG2d(answers, isBound, releaseAtLeast(kernel, 4, 19)),
  };
}
