import type { CaptureModel } from '../../capture/model';
import { startUsOf } from '../../formats/events/traits';

const MAX_MARKS = 200;

/** What every view needs to know of a capture. It is sent whenever the capture grows. */
export function overviewOf(model: CaptureModel) {
  const isEmpty = model.eventCount === 0;
  const [firstStep] = model.steps;
  return {
    eventCount: model.eventCount,
    startUs: isEmpty ? 0 : model.startUs,
    firstStepUs: firstStep ? startUsOf(firstStep) : null,
    endUs: isEmpty ? 0 : model.endUs,
    end: model.end,
    cut: model.figures.coverage.cut,
    cmaAreas: model.cma.areas.map(({ name, pages }) => ({ name, pages })),
    sources: [...model.sources.values()],
    hasLog: model.figures.coverage.hasLog,
    silentSources: model.figures.coverage.silentSources(),
    maliLogCaveat: model.figures.coverage.maliLog.caveat,
    gaps: model.gaps.slice(-MAX_MARKS),
    divergences: model.divergences.slice(-MAX_MARKS),
    counts: {
      steps: model.steps.length,
      buffers: model.buffers.records.size,
      cmaChanges: [...model.cma.areas, model.cma.totals].reduce(
        (sum, area) => sum + area.changes,
        0,
      ),
      cmaHolders: model.holders.processes.size,
      cmaFailures: model.cma.areas.reduce((sum, area) => sum + area.failures.length, 0),
      jobs: model.gpu.lanes.reduce((sum, lane) => sum + lane.length, 0),
      frames: model.figures.coverage.countOf('gpu.frame'),
      cpuSlices: model.figures.coverage.countOf('cpu.run'),
      gpuMemoryReadings: model.gpu.memoryBytes.mali.length + model.gpu.memoryBytes.ump.length,
      faults: model.faults.records.length,
      logLines: model.log.length,
      divergences: model.divergences.length,
    },
  };
}

export type Overview = ReturnType<typeof overviewOf>;
