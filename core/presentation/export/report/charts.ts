import type { CaptureModel } from '../../../capture/model';
import { formatDuration, formatPages } from '../../../base/units';
import type { Markup } from './markup';
import { svgChart, type ReportChart } from './svg-chart';

type ChartPlan = Pick<ReportChart, 'title' | 'format' | 'traces'> & { ceiling?: number };

function plansOf({ cma, gpu }: CaptureModel): ChartPlan[] {
  const areas = [...cma.areas, cma.totals].filter(
    (area) => area === cma.select() || area.traffic.count,
  );
  const cmaPlans = areas.flatMap((area): ChartPlan[] => {
    const { used, movable, notIdle, largestFree, failure, latency } = area.series;
    const name = area === cma.select() ? 'CMA' : `CMA ${area.name}`;
    const inPages = { format: formatPages, ceiling: area.pages ?? 0 };
    return [
      {
        title: `${name}: held, and movable (faint)`,
        traces: [
          { series: used, style: 'level' },
          { series: movable, style: 'faint' },
          { series: notIdle, style: 'faint' },
        ],
        ...inPages,
      },
      {
        title: `${name}: largest free run, and failed requests (red)`,
        traces: [
          { series: largestFree, style: 'level' },
          { series: failure, style: 'failures' },
        ],
        ...inPages,
      },
      {
        title: `${name}: allocation latency`,
        format: formatDuration,
        traces: [{ series: latency, style: 'dots' }],
      },
    ];
  });
  const { frameUs, lateFrameUs, clockMhz } = gpu.series;
  return [
    ...cmaPlans,
    {
      title: 'Frame time, and missed vsyncs (red)',
      format: formatDuration,
      traces: [
        { series: frameUs, style: 'dots' },
        { series: lateFrameUs, style: 'failures' },
      ],
    },
    ...gpu.lanes.map(({ label, runs }): ChartPlan => {
      return {
        title: `${label.family} ${label.title}: run time`,
        format: formatDuration,
        traces: [{ series: runs, style: 'dots' }],
      };
    }),
    {
      title: 'GPU clock',
      format: (mhz) => `${Math.round(mhz)} MHz`,
      traces: [{ series: clockMhz, style: 'level' }],
    },
  ];
}

function greatestOf({ traces, ceiling = 0 }: ChartPlan): number {
  return Math.max(ceiling, ...traces.map(({ series }) => series.range()?.greatest ?? 0));
}

/** A chart has the same scale as its namesake in the other capture. */
export function reportCharts(model: CaptureModel, everyModel: CaptureModel[]): Markup[] {
  const everyPlan = everyModel.flatMap(plansOf);
  return plansOf(model)
    .filter(({ traces }) => traces.some(({ series }) => series.length))
    .map((plan) => {
      const ceiling = Math.max(
        1,
        ...everyPlan.filter(({ title }) => title === plan.title).map(greatestOf),
      );
      return svgChart({ ...plan, ceiling, fromUs: model.startUs, toUs: model.endUs });
    });
}
