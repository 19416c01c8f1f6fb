import type { QueryResult } from '#core/presentation/queries/index';
import { formatPages, PAGE_BLOCK_PAGES } from '#core/base/units';
import { HOLDER_COLOURS, translucent, type Colours } from '../../stores/palette';

export type AreaMap = NonNullable<QueryResult<'cmaMap'>>;
export type MapRun = AreaMap['runs'][number];

const MAX_ROWS = 16;
const HELD_OPACITY = 0.45;
const GUESSED_OPACITY = 0.25;
const ROW_HEIGHT_PX = 14;
const ROW_GAP_PX = 2;
/** These line the map up with the charts above it. */
const LEFT_PX = 62;
const RIGHT_PX = 18;

/** The smaller holders share one colour. */
export function holderColour(colours: Colours, index: number | null): string {
  return colours[HOLDER_COLOURS[index ?? NaN] ?? 'text'];
}

/** An area laid out like text: pages run left to right, in rows of whole page blocks. */
export class PageGrid {
  readonly heightPx: number;
  private readonly rows: number;
  private readonly rowPages: number;
  private readonly pagePx: number;

  constructor(
    private readonly map: AreaMap,
    readonly widthPx: number,
  ) {
    const blocksPerRow = Math.max(1, Math.ceil(map.pages / PAGE_BLOCK_PAGES / MAX_ROWS));
    this.rowPages = blocksPerRow * PAGE_BLOCK_PAGES;
    this.rows = Math.ceil(map.pages / this.rowPages);
    this.heightPx = this.rows * ROW_HEIGHT_PX;
    this.pagePx = (widthPx - LEFT_PX - RIGHT_PX) / this.rowPages;
  }

  /** The page frame at a point, or null beside the map. */
  pfnAt(x: number, y: number): number | null {
    const column = Math.floor((x - LEFT_PX) / this.pagePx);
    const page = Math.floor(y / ROW_HEIGHT_PX) * this.rowPages + column;
    const isInside = column >= 0 && column < this.rowPages && page >= 0 && page < this.map.pages;
    return isInside ? this.map.basePfn + page : null;
  }

  paint(
    context: CanvasRenderingContext2D,
    colours: Colours,
    heldColour: string,
    marked?: MapRun,
  ): void {
    context.font = '10.5px Inter, system-ui, sans-serif';
    context.textBaseline = 'middle';
    context.textAlign = 'right';
    context.fillStyle = colours.muted;
    for (let row = 0; row < this.rows; row++) {
      const label = row ? `+${formatPages(row * this.rowPages)}` : '0';
      context.fillText(label, LEFT_PX - 7, (row + 0.5) * ROW_HEIGHT_PX - 1);
    }

    context.textAlign = 'left';
    this.paintRun(context, { pfn: this.map.basePfn, pages: this.map.pages }, colours.sunken);
    for (const run of this.map.runs) {
      let colour = run.sinceUs === undefined ? colours.muted : heldColour;
      if (run.colour !== undefined) colour = holderColour(colours, run.colour);
      const opacity = run.isPlaceGuessed ? GUESSED_OPACITY : HELD_OPACITY;
      this.paintRun(
        context,
        run,
        translucent(colour, run === marked ? 0.85 : opacity),
        colours.text,
      );
    }
  }

  private paintRun(
    context: CanvasRenderingContext2D,
    run: MapRun,
    fill: string,
    ink?: string,
  ): void {
    const first = run.pfn - this.map.basePfn;
    const end = first + run.pages;
    let label = run.owner;
    for (let row = Math.floor(first / this.rowPages); row * this.rowPages < end; row++) {
      const from = Math.max(0, first - row * this.rowPages);
      const to = Math.min(this.rowPages, end - row * this.rowPages);
      const [x, y] = [LEFT_PX + from * this.pagePx, row * ROW_HEIGHT_PX];
      // One pixel less keeps neighbours apart; one pixel at least keeps a single page in sight.
      const width = Math.max(1, (to - from) * this.pagePx - 1);
      context.fillStyle = fill;
      context.fillRect(x, y, width, ROW_HEIGHT_PX - ROW_GAP_PX);
      if (ink && label && width > 20 && context.measureText(label).width + 8 < width) {
        context.fillStyle = ink;
        context.fillText(label, x + 4, y + (ROW_HEIGHT_PX - ROW_GAP_PX) / 2 + 0.5);
        label = undefined;
      }
    }
  }
}

export function pageLegend(
  { runs, largestFreePages }: AreaMap,
  colours: Colours,
  heldColour: string,
) {
  const processes = new Map<string, string>();
  for (const { colour, owner = '' } of runs.toSorted((a, b) => (a.colour ?? 0) - (b.colour ?? 0))) {
    if (colour === undefined) continue;
    const [first = ''] = owner.split(', ');
    processes.set(colour === null ? 'other processes' : first, holderColour(colours, colour));
  }
  const isUnowned = runs.some((run) => run.colour === undefined && run.sinceUs !== undefined);
  if (isUnowned || processes.size === 0) processes.set('held', heldColour);
  processes.set('held from before', colours.muted);
  return [
    ...[...processes].map(([label, colour]) => ({
      label,
      colour: translucent(colour, HELD_OPACITY),
    })),
    { label: largestFreePages === null ? 'not seen held' : 'free', colour: colours.sunken },
  ];
}
