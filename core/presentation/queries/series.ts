import { z } from 'zod';
import type { CaptureModel } from '../../capture/model';
import type { TimeSeries } from '../../base/series/time-series';
import { defineQuery, viewportFields } from './define';

type Lookup = (model: CaptureModel, area?: string) => TimeSeries | undefined;

/** Boards report movable and idle pages only as a sum over all areas. */
function ownOrTotal(name: 'movable' | 'notIdle'): Lookup {
  return (model, area) => {
    const track = model.cma.select(area);
    return track && (track.series[name].length ? track : model.cma.totals).series[name];
  };
}

const SERIES = {
  cmaUsedPages: (model, area) => model.cma.select(area)?.series.used,
  cmaLentPages: ownOrTotal('movable'),
  cmaNotIdlePages: ownOrTotal('notIdle'),
  cmaLargestFreePages: (model, area) => model.cma.select(area)?.series.largestFree,
  cmaLatencyUs: (model, area) => model.cma.select(area)?.series.latency,
  cmaFailedPages: (model, area) => model.cma.select(area)?.series.failure,
  bufferBytes: (model) => model.buffers.aliveBytes,
  gpuClockMhz: (model) => model.gpu.series.clockMhz,
  maliMemoryBytes: (model) => model.gpu.memoryBytes.mali,
  umpMemoryBytes: (model) => model.gpu.memoryBytes.ump,
  frameUs: (model) => model.gpu.series.frameUs,
  lateFrameUs: (model) => model.gpu.series.lateFrameUs,
  maliFaultAddress: (model) => model.faults.series.mali,
  systemMmuFaultAddress: (model) => model.faults.series.sysmmu,
} satisfies Record<string, Lookup>;

export type SeriesName = keyof typeof SERIES;

const seriesName = z.enum(Object.keys(SERIES) as SeriesName[]);

export const seriesQueries = {
  /** One entry a name: its points, or null when the capture has no such series. */
  series: defineQuery(
    { names: z.array(seriesName), area: z.string().optional(), ...viewportFields },
    (model, params) =>
      params.names.map((name) => {
        const series = SERIES[name](model, params.area);
        return series?.length ? series.reduce(params) : null;
      }),
  ),
};
