import {
  ADDRESS_REGISTERS,
  LIST_WORDS,
  MAX_EDGE_PIXELS,
  OFFSET_MASK,
} from '#core/formats/g2d-registers';
import { pixelBytes, reachBytes, type Window } from '#core/formats/g2d-lists/surface';
import { kernelAtLeast } from '#core/formats/profile/kernel-version';
import { formatHex } from '#core/base/units';
import { KernelError } from '../../engine/kernel-error';
import { LOG_LEVEL } from '../../engine/kernel-log';
import type { Machine } from '../../engine/machine';

const FIRST_USER_REGISTER = 0x104;
const LAST_USER_REGISTER = 0x880;
const COMMAND_WORDS = 2;
/** The driver adds three commands to reset the engine and arm its interrupt, one to start it. */
const OWN_COMMANDS = 4;

/** The DRM driver's checks on a command list. Each logs as the driver does, then throws. */
export class ListChecks {
  constructor(
    private readonly machine: Machine,
    private readonly device: string,
  ) {}

  checkCounts(registers: number, addresses: number): void {
    if (!this.isAtLeast(4, 12) || Math.max(registers, addresses) <= LIST_WORDS) return;
    this.refuse('EINVAL', 'number of submitted G2D commands exceeds limit');
  }

  checkSize(commands: number, hasEvent: boolean): void {
    const words = (commands + OWN_COMMANDS + Number(hasEvent)) * COMMAND_WORDS;
    if (words > LIST_WORDS) this.refuse('EINVAL', 'cmdlist size is too big');
  }

  checkOffset(offset: number, isInAddresses: boolean): void {
    const register = offset & OFFSET_MASK;
    const isInRange = register >= FIRST_USER_REGISTER && register <= LAST_USER_REGISTER;
    const isInPlace = ADDRESS_REGISTERS.has(register) === isInAddresses;
    if (isInRange && isInPlace && register % 4 === 0) return;
    this.refuse('EINVAL', `Bad register offset: ${formatHex(offset)}`);
  }

  checkWindow(window: Window, bufferBytes: number): void {
    if (!this.isAtLeast(3, 9)) return;
    const refuse = (text: string) => this.refuseBuffer('g2d_check_buf_desc_is_valid', text);
    for (const edge of ['width', 'height'] as const) {
      const pixels = window[edge];
      if (pixels < 1 || pixels > MAX_EDGE_PIXELS) refuse(`${edge}[${pixels}] is out of range!`);
    }
    if (!this.isAtLeast(4, 3)) {
      const area = pixelBytes(window);
      if (area > bufferBytes) refuse(`area[${area}] is out of range[${bufferBytes}]!`);
      return;
    }
    // The driver works in 32 bits, so a huge stride can wrap round and pass.
    const last = (reachBytes(window) - 1) >>> 0;
    if (last >= bufferBytes) {
      refuse(`last engine access position [${last}] is out of range [${bufferBytes}]!`);
    }
  }

  refuse(errno: string, complaint: string): never {
    this.complain(complaint);
    throw new KernelError(errno);
  }

  /** Whatever is wrong with a buffer, the caller sees EFAULT. */
  refuseBuffer(caller: string, complaint: string): never {
    const text = `[drm:${caller}] *ERROR* ${complaint}`;
    if (this.isAtLeast(5, 2)) this.complain(text);
    else this.machine.log.print(LOG_LEVEL.error, text);
    throw new KernelError('EFAULT');
  }

  complain(text: string): void {
    const driver = this.isAtLeast(4, 19) ? 'exynos-drm-g2d' : 's5p-g2d';
    this.machine.log.print(LOG_LEVEL.error, `${driver} ${this.device}: ${text}`);
  }

  private isAtLeast(major: number, minor: number): boolean {
    return kernelAtLeast(this.machine.profile, major, minor);
  }
}
