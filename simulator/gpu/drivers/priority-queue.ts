import { GPU_PRIORITIES } from '#core/formats/workload/gpu-steps';

/** First come, first served within each priority. A lower one waits for as long as it takes. */
export class PriorityQueue<Item> {
  private readonly levels = GPU_PRIORITIES.map((): Item[] => []);

  push(item: Item, priority: number): void {
    this.levels[priority]!.push(item);
  }

  take(): Item | undefined {
    for (const level of this.levels) if (level.length > 0) return level.shift();
    return undefined;
  }
}
