import { formatHex } from '../../base/units';
import type { AddressWrite, CommandList } from '../workload/media-steps';
import { rgbFormatOf } from './colour-modes';
import { RegisterFile } from './register-file';
import {
  ADDRESS_REGISTERS,
  COMMAND,
  LIST_WORDS,
  OFFSET_MASK,
  REGISTERS,
  ROP_SOURCE,
  SCALE_MODE,
  SELECT,
  type Side,
} from '../g2d-registers';
import { reachBytes } from './surface';

export interface HazardContext {
  hasSystemMmu: boolean;
  /** The size of the buffer or userptr that an address names, or null if it is not known. */
  bytesOf(address: AddressWrite): number | null;
}

export const USERPTR_NEEDS_SYSTEM_MMU =
  'Without a System MMU, the engine takes scattered user pages for contiguous memory.';

const KNOWN_REGISTERS = new Set<number>(Object.values(REGISTERS));
const CHECKED_ADDRESSES = new Set<number>([REGISTERS.SRC_BASE_ADDR, REGISTERS.DST_BASE_ADDR]);
/** Other values could bring in a mask, a pattern or a rotation. */
const KNOWN_VALUES = new Map<number, number[]>([
  [REGISTERS.BITBLT_COMMAND, [0, ...Object.values(COMMAND)]],
  [REGISTERS.SRC_SELECT, Object.values(SELECT)],
  [REGISTERS.DST_SELECT, Object.values(SELECT)],
  [REGISTERS.SRC_SCALE_CTRL, Object.values(SCALE_MODE)],
  [REGISTERS.ROP4, [ROP_SOURCE]],
]);
/** The format and the order of its channels. */
const KNOWN_COLOUR_MODE_BITS = 0x3f;

/** Why merely handing this list to a real driver would do harm, or null if it would not. */
export function findSubmissionHazard({ registers, addresses }: CommandList): string | null {
  if (Math.max(registers.length, addresses.length) > LIST_WORDS) {
    return `The driver refuses a list of over ${LIST_WORDS} commands, and leaks its slot until reboot.`;
  }
  const offsets = addresses.map(({ register }) => register & OFFSET_MASK);
  const repeated = findRepeat(offsets.filter((offset) => ADDRESS_REGISTERS.has(offset)));
  if (repeated === undefined) return null;
  return `The driver loses track of a buffer when ${formatHex(repeated)} is set twice.`;
}

/**
 * Why running this list could take a real engine outside its buffers, or null if it cannot. It does
 * not rely on the driver's checks, and counts whatever it does not understand as a hazard.
 */
export function findExecutionHazard(list: CommandList, context: HazardContext): string | null {
  const file = new RegisterFile(list.registers);
  const hazard = findSubmissionHazard(list) ?? findUnknownSetting(list);
  if (hazard) return hazard;
  if (!context.hasSystemMmu && list.addresses.some(({ memory }) => memory !== undefined)) {
    return USERPTR_NEEDS_SYSTEM_MMU;
  }
  const inWindow = (side: Side) => {
    const address = list.addresses.find((one) => one.register === REGISTERS[`${side}_BASE_ADDR`]);
    return findWindowHazard(file, side, address ? context.bytesOf(address) : null);
  };
  if (!file.readsSource) return inWindow('DST');
  return inWindow('DST') ?? inWindow('SRC') ?? findShortSource(file);
}

function findUnknownSetting(list: CommandList): string | null {
  const offsets = list.registers.map(({ register }) => register);
  const unknown =
    offsets.find((offset) => !KNOWN_REGISTERS.has(offset) || ADDRESS_REGISTERS.has(offset)) ??
    list.addresses.find(({ register }) => !CHECKED_ADDRESSES.has(register))?.register;
  if (unknown !== undefined)
    return `It is unknown which memory the register ${formatHex(unknown)} makes the engine access.`;
  const repeated = findRepeat(offsets);
  if (repeated !== undefined) {
    return `${formatHex(repeated)} is set twice: the driver checks one value and runs the other.`;
  }
  const odd = list.registers.find(
    ({ register, value }) => KNOWN_VALUES.get(register)?.includes(value) === false,
  );
  if (!odd) return null;
  return `The effect of ${formatHex(odd.value)} in the register ${formatHex(odd.register)} is unknown.`;
}

function findWindowHazard(file: RegisterFile, side: Side, bytes: number | null): string | null {
  const name = side === 'SRC' ? 'source' : 'destination';
  const window = file.window(side);
  if (bytes === null) return `The ${name} has no buffer of a known size.`;
  if (window.width < 1 || window.height < 1) return `The ${name} rectangle is empty.`;
  if (!rgbFormatOf(window.colourMode) || window.colourMode > KNOWN_COLOUR_MODE_BITS) {
    return `The ${name} is not in an RGB format.`;
  }
  const excess = reachBytes(window) - bytes;
  return excess > 0 ? `The ${name} rectangle ends ${excess} bytes past its buffer.` : null;
}

function findShortSource(file: RegisterFile): string | null {
  const source = file.window('SRC');
  const { width, height } = file.window('DST');
  const scale = file.scale ?? { x: 1, y: 1 };
  if (scale.x === 0 || scale.y === 0) return 'Scaling is on, and a ratio is not set.';
  const isShort = width * scale.x > source.width || height * scale.y > source.height;
  return isShort ? 'The source rectangle is too small for the destination.' : null;
}

function findRepeat(offsets: number[]): number | undefined {
  return offsets.find((offset, index) => offsets.indexOf(offset) < index);
}
