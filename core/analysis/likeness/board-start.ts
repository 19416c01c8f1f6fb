import type { CaptureHeader } from '../../formats/capture/header';
import type { BenchEvent, EventOf } from '../../formats/events';
import { ABSENT, type BoardReport, type ReportedArea } from '../../formats/events/board';

/** After any of these, a capture tells of what was done to the board and no longer of its start. */
const ENDS_OPENING = new Set<BenchEvent['type']>([
  'board.report',
  'step',
  'cma.alloc',
  'cma.release',
  'run.end',
]);

/**
 * How a capture found its board. It takes in the opening and nothing later, so a simulation that
 * starts from here cannot know the outcome.
 */
export class BoardStart {
  isComplete = false;
  private readonly areas: EventOf<'cma.area'>[] = [];
  private readonly snapshots = new Map<string | null, EventOf<'cma.snapshot'>>();
  /** Captures from before there was a `board.report` tell a little in other ways. */
  private readonly inferred: BoardReport;
  private reported: BoardReport | undefined;

  constructor({ kernel }: Pick<CaptureHeader, 'kernel'> = {}) {
    this.inferred = { kernel };
  }

  add(event: BenchEvent): void {
    if (this.isComplete) return;
    this.isComplete = ENDS_OPENING.has(event.type);
    switch (event.type) {
      case 'board.report':
        this.reported = event.report;
        return;
      case 'cma.area':
        return void this.areas.push(event);
      case 'cma.snapshot':
        // A cut opens at its own time.
        if ((event.timeUs > 0 && event.sinceUs === undefined) || this.snapshots.has(event.area))
          return;
        return void this.snapshots.set(event.area, event);
      case 'kernel.info':
        this.inferred.kernel ??= event.version;
        this.inferred.model ??= event.model;
        this.inferred.commandLine ??= event.commandLine;
        return;
      case 'source':
        return void Object.assign(this.inferred, impliedBy(event));
    }
  }

  get report(): BoardReport {
    const report = this.reported ?? { ...this.inferred, cmaAreas: this.announcedAreas() };
    const cmaAreas = report.cmaAreas?.map((area) => ({
      ...area,
      held: this.snapshots.get(area.name)?.runs ?? area.held,
    }));
    return { ...report, cmaAreas };
  }

  private announcedAreas(): ReportedArea[] | undefined {
    const { areas } = this;
    const defaultArea = areas.length === 1 ? areas[0] : areas.find(({ isDefault }) => isDefault);
    if (!defaultArea) return undefined;
    return [defaultArea, ...areas.filter((area) => area !== defaultArea)].map(
      ({ area, basePfn, pages }, index) => ({ name: area ?? `area-${index}`, basePfn, pages }),
    );
  }
}

/** These are the words of the first release, whose captures do not change. */
function impliedBy({ source, present, detail }: EventOf<'source'>): BoardReport {
  if (source === 'iommu-trace' && !present && detail.startsWith('Use CONFIG_EXYNOS_IOMMU')) {
    return { systemMmu: false };
  }
  if (source !== 'gpu-jobs') return {};
  if (detail.startsWith('No Mali driver is bound')) return { gpu: ABSENT };
  if (!present) return {};
  if (/\blima\b/.test(detail)) return { gpu: { driver: 'lima' } };
  return /\bmali\b/.test(detail) ? { gpu: { driver: 'vendor' } } : {};
}
