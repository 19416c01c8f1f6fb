import { remember } from '../../base/bounded-map';
import type { Job } from './rings';

/** A Mali seldom has more jobs in flight. An enum, for the reason that `Code` is one. */
const enum Recent {
  Count = 4,
}

/**
 * The jobs that have not ended, by their fences. The latest few are in a list, as a Map that gains
 * and loses an entry for every job spends its time on rebuilding its table.
 */
export class OpenJobs {
  private readonly recent: (Job | undefined)[] = Array.from({ length: Recent.Count });
  private readonly older = new Map<number, Job>();
  private next = 0;

  get(fence: number): Job | undefined {
    const index = this.indexOf(fence);
    return index < 0 ? this.getOlder(fence) : this.recent[index];
  }

  /** Replaces any job with the same fence. */
  add(job: Job): void {
    this.take(job.fence);
    this.next = (this.next + 1) % Recent.Count;
    const displaced = this.recent[this.next];
    if (displaced) remember(this.older, displaced.fence, displaced);
    this.recent[this.next] = job;
  }

  take(fence: number): Job | undefined {
    const index = this.indexOf(fence);
    const job = index < 0 ? this.getOlder(fence) : this.recent[index];
    if (index >= 0) this.recent[index] = undefined;
    else if (job) this.older.delete(fence);
    return job;
  }

  /** The oldest job that passes the test. */
  find(test: (job: Job) => boolean): Job | undefined {
    for (const job of this.older.values()) if (test(job)) return job;
    for (let age = 1; age <= Recent.Count; age++) {
      const job = this.recent[(this.next + age) % Recent.Count];
      if (job && test(job)) return job;
    }
    return undefined;
  }

  clear(): void {
    this.recent.fill(undefined);
    this.older.clear();
  }

  private getOlder(fence: number): Job | undefined {
    return this.older.size > 0 ? this.older.get(fence) : undefined;
  }

  private indexOf(fence: number): number {
    for (let index = 0; index < Recent.Count; index++) {
      const job = this.recent[index];
      if (job !== undefined && job.fence === fence) return index;
    }
    return -1;
  }
}
