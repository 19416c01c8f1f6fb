import type { RegisterWrite } from '../workload/media-steps';
import {
  COMMAND,
  OFFSET_MASK,
  REGISTERS,
  SCALE_MODE,
  SCALE_ONE,
  SELECT,
  unpackPoint,
  type Side,
} from '../g2d-registers';
import type { Window } from './surface';

/** The engine's registers after some writes, and what they ask for. Each starts as zero. */
export class RegisterFile {
  private readonly values = new Map<number, number>();

  constructor(writes: readonly RegisterWrite[] = []) {
    this.apply(writes);
  }

  apply(writes: readonly RegisterWrite[]): void {
    for (const { register, value } of writes) this.values.set(register & OFFSET_MASK, value);
  }

  get(name: keyof typeof REGISTERS): number {
    return this.values.get(REGISTERS[name]) ?? 0;
  }

  /** The window's width and height are negative if its corners are the wrong way round. */
  window(side: Side): Window {
    const { x, y } = unpackPoint(this.get(`${side}_LEFT_TOP`));
    const end = unpackPoint(this.get(`${side}_RIGHT_BOTTOM`));
    const strideBytes = this.get(`${side}_STRIDE`);
    const colourMode = this.get(`${side}_COLOR_MODE`);
    return { x, y, width: end.x - x, height: end.y - y, strideBytes, colourMode };
  }

  clearWindow(side: Side): void {
    for (const part of ['LEFT_TOP', 'RIGHT_BOTTOM', 'STRIDE', 'COLOR_MODE'] as const) {
      this.values.delete(REGISTERS[`${side}_${part}`]);
    }
  }

  get isFastFill(): boolean {
    return (this.get('BITBLT_COMMAND') & COMMAND.fastFill) !== 0;
  }

  get blends(): boolean {
    return !this.isFastFill && (this.get('BITBLT_COMMAND') & COMMAND.blend) !== 0;
  }

  get readsSource(): boolean {
    return !this.isFastFill && this.get('SRC_SELECT') === SELECT.memory;
  }

  /** Source pixels for each destination pixel; null when it does not scale. */
  get scale(): { x: number; y: number } | null {
    if (this.get('SRC_SCALE_CTRL') === SCALE_MODE.off) return null;
    return { x: this.get('SRC_XSCALE') / SCALE_ONE, y: this.get('SRC_YSCALE') / SCALE_ONE };
  }
}
