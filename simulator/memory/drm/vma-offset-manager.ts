import { HoleSet } from '../../engine/structures/hole-set';
import { IntegerSet, NONE } from '../../engine/structures/integer-set';
import { SparseArray } from '../../engine/structures/sparse-array';

/** The fake offsets of a 32-bit kernel, in pages. */
export const FIRST_OFFSET_PAGE = 0x10000;
export const OFFSET_SPACE_PAGES = 0xffff0;

/** Holes of one size form a list, the newest first: of equal holes, the kernel takes that one. */
interface Hole {
  start: number;
  newer: Hole | undefined;
  older: Hole | undefined;
}

/** The mmap offsets of one DRM device, in pages. Placement is best fit. */
export class VmaOffsetManager<Owner> {
  private readonly nodeStarts: IntegerSet;
  private readonly nodeEnds: IntegerSet;
  private readonly owners: SparseArray<Owner>;
  private readonly holes: HoleSet;
  private readonly holeSizes: IntegerSet;
  private readonly holesByStart: SparseArray<Hole>;
  private readonly newestHoleBySize = new Map<number, Hole>();

  constructor(private readonly spacePages = OFFSET_SPACE_PAGES) {
    this.nodeStarts = new IntegerSet(spacePages);
    this.nodeEnds = new IntegerSet(spacePages);
    this.owners = new SparseArray(spacePages);
    this.holeSizes = new IntegerSet(spacePages);
    this.holesByStart = new SparseArray(spacePages);
    this.holes = new HoleSet(spacePages, {
      added: (start, end) => this.indexHole(start, end - start),
      removed: (start, end) => this.forgetHole(start, end - start),
    });
    this.holes.give(0, spacePages);
  }

  /** The smallest hole's offset, or null when none is large enough. */
  findRoom(pages: number): number | null {
    const hole = this.newestHoleBySize.get(this.holeSizes.atOrAfter(pages));
    return hole ? FIRST_OFFSET_PAGE + hole.start : null;
  }

  add(owner: Owner, pages: number): number | null {
    const offset = this.findRoom(pages);
    if (offset === null) return null;
    const start = offset - FIRST_OFFSET_PAGE;
    this.holes.take(start, pages);
    this.nodeStarts.add(start);
    this.nodeEnds.add(start + pages);
    this.owners.set(start, owner);
    return offset;
  }

  remove(offset: number): void {
    const start = offset - FIRST_OFFSET_PAGE;
    if (this.owners.get(start) === undefined) throw new Error(`No node starts at ${offset}`);
    const end = this.nodeEnds.atOrAfter(start + 1);
    this.nodeStarts.delete(start);
    this.nodeEnds.delete(end);
    this.owners.set(start, undefined);
    this.holes.give(start, end - start);
  }

  /** The owner of the node that holds the whole range, which may begin inside it. */
  lookup(offset: number, pages: number): Owner | undefined {
    const start = this.startOfNodeHolding(offset - FIRST_OFFSET_PAGE, pages);
    return start === NONE ? undefined : this.owners.get(start);
  }

  /** As `lookup`, but the range must begin where the node does. */
  lookupExact(offset: number, pages: number): Owner | undefined {
    const page = offset - FIRST_OFFSET_PAGE;
    const start = this.startOfNodeHolding(page, pages);
    return start !== NONE && start === page ? this.owners.get(start) : undefined;
  }

  private startOfNodeHolding(page: number, pages: number): number {
    if (page >= this.spacePages) return NONE;
    const start = this.nodeStarts.atOrBefore(page);
    return start !== NONE && page + pages <= this.nodeEnds.atOrAfter(start + 1) ? start : NONE;
  }

  private indexHole(start: number, size: number): void {
    const hole: Hole = { start, newer: undefined, older: this.newestHoleBySize.get(size) };
    if (hole.older) hole.older.newer = hole;
    this.newestHoleBySize.set(size, hole);
    this.holesByStart.set(start, hole);
    this.holeSizes.add(size);
  }

  private forgetHole(start: number, size: number): void {
    const { newer, older } = this.holesByStart.get(start)!;
    this.holesByStart.set(start, undefined);
    if (older) older.newer = newer;
    if (newer) {
      newer.older = older;
    } else if (older) {
      this.newestHoleBySize.set(size, older);
    } else {
      this.newestHoleBySize.delete(size);
      this.holeSizes.delete(size);
    }
  }
}
