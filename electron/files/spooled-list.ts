import { mkdtempSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const BATCH_ITEMS = 1000;

/**
 * A list of JSON values that may outgrow memory. Full batches wait in a temporary file, and where
 * that fails they stay in memory.
 */
export class SpooledList<Item> implements Iterable<Item> {
  private descriptor: number | undefined;
  private readonly batchBytes: number[] = [];
  private inMemory: Item[] = [];
  private canSpool = true;

  push(item: Item): void {
    if (this.inMemory.push(item) < BATCH_ITEMS || !this.canSpool) return;
    try {
      const batch = Buffer.from(JSON.stringify(this.inMemory));
      writeFileSync((this.descriptor ??= openNamelessFile()), batch);
      this.batchBytes.push(batch.length);
      this.inMemory = [];
    } catch {
      this.canSpool = false;
    }
  }

  *[Symbol.iterator](): Generator<Item> {
    let position = 0;
    for (const bytes of this.batchBytes) {
      const batch = Buffer.allocUnsafe(bytes);
      position += readSync(this.descriptor!, batch, 0, bytes, position);
      yield* JSON.parse(batch.toString()) as Item[];
    }
    yield* this.inMemory;
  }
}

/** With no name, the file ends with the process, however that ends. */
export function openNamelessFile(): number {
  const folder = mkdtempSync(join(tmpdir(), 'origen-bench-'));
  try {
    return openSync(join(folder, 'spool'), 'w+');
  } finally {
    rmSync(folder, { recursive: true });
  }
}
