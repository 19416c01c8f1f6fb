const CHUNK_SHIFT = 10;
const CHUNK_LENGTH = 1 << CHUNK_SHIFT;

/** A map from small integers. A look-up touches one cold cache line, where a Map touches several. */
export class SparseArray<Value> {
  private readonly chunks: ((Value | undefined)[] | undefined)[];

  constructor(limit: number) {
    this.chunks = Array.from({ length: (limit >> CHUNK_SHIFT) + 1 });
  }

  get(index: number): Value | undefined {
    return this.chunks[index >> CHUNK_SHIFT]?.[index % CHUNK_LENGTH];
  }

  set(index: number, value: Value | undefined): void {
    const chunk = (this.chunks[index >> CHUNK_SHIFT] ??= new Array<undefined>(CHUNK_LENGTH));
    chunk[index % CHUNK_LENGTH] = value;
  }
}
