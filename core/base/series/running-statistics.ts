import { Column } from './column';
import { Distribution, type Statistics } from './distribution';

const MAX_KEPT_VALUES = 100_000;
/** Park and Miller's generator. Its fixed start gives one stream the same sample every time. */
const RANDOM = { multiplier: 48_271, modulus: 2 ** 31 - 1 };

/** Statistics of a stream in bounded memory. Only a long stream's percentiles are from a sample. */
export class RunningStatistics {
  private readonly kept = new Column();
  private random = 1;
  private count = 0;
  private sum = 0;
  private min = Infinity;
  private max = -Infinity;

  add(value: number): void {
    this.count++;
    this.sum += value;
    this.min = Math.min(this.min, value);
    this.max = Math.max(this.max, value);
    if (this.count <= MAX_KEPT_VALUES) return this.kept.push(value);
    this.random = (this.random * RANDOM.multiplier) % RANDOM.modulus;
    const slot = Math.floor((this.random / RANDOM.modulus) * this.count);
    if (slot < MAX_KEPT_VALUES) this.kept.view()[slot] = value;
  }

  statistics(): Statistics | null {
    const { count, sum, min, max } = this;
    const sampled = new Distribution(this.kept.view()).statistics();
    return sampled && { ...sampled, count, mean: sum / count, min, max };
  }
}
