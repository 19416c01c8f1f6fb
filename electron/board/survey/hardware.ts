/** What the simulator must know of a board's devices, beyond which drivers are bound. */
import { releaseAtLeast } from '#core/base/kernel-release';
import { ABSENT, type BoardReport } from '#core/formats/events/board';
import { HZ_PER_MHZ } from '#core/base/units';
import { shellQuote } from '../shell';
import type { Mounts } from './questions';

export type HardwareFacts = ReturnType<typeof readHardware>;

export function hardwareQuestions({ debugfs }: Mounts) {
  const inDebugfs = `cd ${shellQuote(`.${debugfs}`)} &&`;
  const inDrivers = 'cd sys/bus/platform/drivers &&';
  const devfreqFiles = ['available_frequencies', 'governor', 'min_freq', 'max_freq'].join(' ');
  return {
    sysfs: 'ls -d sys/bus/platform/drivers',
    cmaAlignment: 'zcat proc/config.gz | grep ^CONFIG_CMA_ALIGNMENT=',
    systemMmus: `ls -d sys/class/iommu/*; ${inDrivers} ls -d *sysmmu*/*sysmmu*`,
    controllers: `${inDrivers} ls -d exynos4-fb/*f[ib]* exynos-mixer/*mixer* s3c-fb/*fb*`,
    translatedControllers: `${inDrivers} ls -d exynos4-fb/*/iommu_group exynos-mixer/*/iommu_group`,
    maliInterrupts: `grep -e ' pp[0-9]' -e Mali_PP -e mali_core_irq proc/interrupts`,
    devfreq: `for d in sys/class/devfreq/*gpu* sys/class/devfreq/*mali*; do (cd "$d" && grep . ${devfreqFiles}); done`,
    maliParameters:
      'cd sys/module && grep . mali/parameters/mali_gpu_clk mali/parameters/mali_dvfs_control ' +
      'mali/parameters/mali_max_job_runtime lima/parameters/sched_timeout_ms',
    clockRates: `${inDebugfs} grep . clk/sclk_g3d/clk_rate clk/sclk_fimg2d/clk_rate`,
    connectors:
      'for c in sys/class/drm/card*-*; do s= m=; read -r s <"$c/status"; read -r m <"$c/modes"; ' +
      'echo "${c##*/} $s $m"; done',
    activeModes: `${inDebugfs} grep -h 'mode: "[0-9]' dri/*/state`,
    framebufferMode: 'cat sys/class/graphics/fb0/modes',
  };
}

type Answers = Record<keyof ReturnType<typeof hardwareQuestions>, string[]>;

export function readHardware(answers: Answers, kernel: string) {
  const hasSysfs = answers.sysfs.length > 0;
  const alignment = /=(\d+)$/.exec(answers.cmaAlignment[0] ?? '')?.[1];
  return {
    /** Without sysfs, a driver that was not found may still be there. */
    hasSysfs,
    cmaMaxAlignOrder: alignment ? Number(alignment) : null,
    /** Whether the display's DMA, and so every Exynos DRM buffer, is translated. */
    systemMmu: readSystemMmu(answers, kernel, hasSysfs),
    ppCount: countPixelProcessors(answers.maliInterrupts) || null,
    ...readGpuClocks(answers),
    gpuJobTimeoutMs: positive(
      valueIn(answers.maliParameters, 'sched_timeout_ms') ??
        valueIn(answers.maliParameters, 'mali_max_job_runtime'),
    ),
    g2dClockMhz: toMhz(valueIn(answers.clockRates, 'sclk_fimg2d/clk_rate')),
    display: hasSysfs ? readDisplay(answers) : undefined,
  };
}

/** @param lines As grep prints several files: "lima/parameters/sched_timeout_ms:0" */
function valueIn(lines: string[], file: string): string | undefined {
  return lines.find((line) => line.includes(`${file}:`))?.replace(/^.*:/, '');
}

function positive(text: string | undefined): number | null {
  return Number(text) > 0 ? Number(text) : null;
}

function toMhz(hz: string | undefined): number | null {
  return Math.round((positive(hz) ?? 0) / HZ_PER_MHZ) || null;
}

/** sysfs lists the units from Linux 4.11 on, and which devices are behind them. */
function readSystemMmu(answers: Answers, kernel: string, hasSysfs: boolean): boolean | null {
  if (answers.translatedControllers.length) return true;
  if (!answers.systemMmus.length) return hasSysfs ? false : null;
  return releaseAtLeast(kernel, 4, 11) ? answers.controllers.length === 0 : null;
}

/** lima calls a PP's interrupt "pp0" and ARM's driver "Mali_PP0". Its first versions name no core. */
function countPixelProcessors(interrupts: string[]): number {
  const named = interrupts.join(' ').match(/\b(?:pp|Mali_PP)\d\b/g);
  if (named) return new Set(named).size;
  const cores = interrupts.filter((line) => line.includes('mali_core_irq')).length;
  return Math.max(0, cores - 1);
}

/** The steps that the GPU may take, slowest first. There are none where the board does not say. */
function readGpuClocks(answers: Answers): { gpuClocksMhz: number[]; gpuGovernor: string | null } {
  const { devfreq } = answers;
  const listed = valueIn(devfreq, 'available_frequencies')?.split(' ') ?? [];
  const steps = [...new Set(listed.flatMap((hz) => toMhz(hz) ?? []))].sort((a, b) => a - b);
  if (!steps.length) return { gpuClocksMhz: fixedGpuClock(answers), gpuGovernor: null };

  const least = toMhz(valueIn(devfreq, 'min_freq')) ?? 0;
  const most = toMhz(valueIn(devfreq, 'max_freq')) ?? Infinity;
  const allowed = steps.filter((mhz) => mhz >= least && mhz <= most);
  // A clock that is held at either end keeps its other steps, for advice to try.
  if (steps.length > 1 && allowed.length === 1) {
    if (allowed[0] === steps.at(-1)) return { gpuClocksMhz: steps, gpuGovernor: 'performance' };
    if (allowed[0] === steps[0]) return { gpuClocksMhz: steps, gpuGovernor: 'powersave' };
  }
  const gpuGovernor = valueIn(devfreq, 'governor') ?? null;
  return { gpuClocksMhz: allowed.length ? allowed : steps, gpuGovernor };
}

/** Where Samsung's platform code scales the clock itself, one reading says nothing of the next. */
function fixedGpuClock({ maliParameters, clockRates }: Answers): number[] {
  if (valueIn(maliParameters, 'mali_dvfs_control') !== undefined) return [];
  const mhz =
    positive(valueIn(maliParameters, 'mali_gpu_clk')) ??
    toMhz(valueIn(clockRates, 'sclk_g3d/clk_rate'));
  return mhz ? [mhz] : [];
}

/** A connector lists its modes only once some program has asked for them. */
function readDisplay(answers: Answers): BoardReport['display'] {
  const connector = answers.connectors.find((line) => /^\S+ connected\b/.test(line));
  const [framebuffer] = answers.framebufferMode;
  if (!connector && !framebuffer) return ABSENT;

  const mode =
    /"(\d+)x(\d+)\w*": (\d+)/.exec(answers.activeModes[0] ?? '') ??
    / (\d+)x(\d+)\w*$/.exec(connector ?? '') ??
    /(\d+)x(\d+)\w*-(\d+)/.exec(framebuffer ?? '');
  const [width, height, refreshHz] = [1, 2, 3].map((at) => positive(mode?.[at]) ?? undefined);
  return { controller: connector?.includes('HDMI') ? 'mixer' : 'fimd', width, height, refreshHz };
}
