import { kernelAtLeast } from '#core/formats/profile/kernel-version';
import { HZ_PER_MHZ } from '#core/base/units';
import { takeReadings, type GpuReadings } from '../../gpu/readings';
import { GPU_DEVICE } from '#core/formats/workload/gpu-rules';
import type { RunningKernel } from '../kernel/running-kernel';
import { inFolder, textFile, valueFile, type Files } from './file-tree';

const MEMORY_COLUMNS = [
  ['Name (:bytes)', 25],
  ['pid', 10],
  ['mali_mem', 10],
  ['max_mali_mem', 15],
  ['external_mem', 15],
  ['ump_mem', 10],
  ['dma_mem', 10],
] as const;

type Read = () => GpuReadings;

export function maliFiles({ profile, board }: RunningKernel): Files {
  const { mali, ump } = board.gpu;
  if (!mali) return {};
  const read = () => takeReadings(mali, ump);
  // lima has no debugfs files of its own.
  if (mali.settings.driver === 'lima') return kernelAtLeast(profile, 5, 7) ? devfreq(read) : {};
  return inFolder('/sys/kernel/debug', {
    'mali/memory_usage': valueFile(() => read().memoryBytes),
    'mali/state_dump': textFile(() => stateDump(read())),
    ...(ump && { 'ump/memory_usage': valueFile(() => ump.usedBytes) }),
    // A profile does not name the driver's release. Later kernels are taken to carry a later one.
    ...(kernelAtLeast(profile, 3, 10) && inFolder('mali', laterVendorFiles(read))),
  });
}

function devfreq(read: Read): Files {
  const { clocksMhz, governor } = read().settings;
  const hz = (mhz: number) => Math.round(mhz * HZ_PER_MHZ);
  return inFolder(`/sys/class/devfreq/${GPU_DEVICE}`, {
    available_frequencies: valueFile(() => clocksMhz.map(hz).join(' ')),
    cur_freq: valueFile(() => hz(read().clockMhz)),
    governor: valueFile(() => governor),
  });
}

/** As Linaro's 3.7 prints it, without the addresses, versions and sessions, which are not modelled. */
function stateDump({ cores }: GpuReadings): string[] {
  const subsystem = (kind: 'GP' | 'PP') => {
    const own = cores.filter(({ unit }) => unit.startsWith(kind.toLowerCase()));
    const listed = (wanted: string) =>
      own.flatMap(({ state }, number) => (state === wanted ? [`    Core #${number}`] : []));
    return [
      'Subsystem:',
      `  Name: Mali-400 ${kind}`,
      ...own.flatMap(({ state }, number) => [
        `  Core: #${number}`,
        `    Description: Mali-400 ${kind === 'GP' ? kind : `PP ${number}`}`,
        `    State: CORE_${state.toUpperCase()}`,
      ]),
      '  Cores on idle list:',
      ...listed('idle'),
      '  Cores on off list:',
      ...listed('off'),
    ];
  };
  return ['Mali device driver ', 'License: GPL', '', ...subsystem('PP'), ...subsystem('GP')];
}

function laterVendorFiles(read: Read): Files {
  return {
    version: valueFile(() => 'Mali-400 MP'),
    gpu_memory: textFile(() => gpuMemory(read())),
    utilization_gp_pp: valueFile(() => read().utilisation.gpPp),
    utilization_gp: valueFile(() => read().utilisation.gp),
    utilization_pp: valueFile(() => read().utilisation.pp),
    'pp/num_cores_total': valueFile(() => read().settings.ppCount),
  };
}

/** Clients have no pid, so that column counts them. */
function gpuMemory({ clients, memoryBytes, memoryLimitBytes }: GpuReadings): string[] {
  const row = (cells: (string | number)[]) =>
    MEMORY_COLUMNS.map(([, width], at) => `  ${String(cells[at]).padEnd(width)}`).join('');
  const header = row(MEMORY_COLUMNS.map(([heading]) => heading));
  return [
    header,
    '='.repeat(header.length),
    ...clients.map(({ client, ownBytes, peakOwnBytes, umpBytes, dmaBufBytes }, at) =>
      row([client, at + 1, ownBytes, peakOwnBytes, 0, umpBytes, dmaBufBytes]),
    ),
    `Mali mem usage: ${memoryBytes}`,
    ...(memoryLimitBytes === null ? [] : [`Mali mem limit: ${memoryLimitBytes}`]),
  ];
}
