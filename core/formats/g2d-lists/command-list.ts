import type { CommandList, G2dOperation, Surface } from '../workload/media-steps';
import {
  BLEND_FUNCTIONS,
  COMMAND,
  packPoint,
  REGISTERS,
  REPEAT_CLAMP,
  ROP_SOURCE,
  SCALE_MODE,
  SCALE_ONE,
  SELECT,
  type Side,
} from '../g2d-registers';
import { windowOf } from './surface';

type Settings = Partial<Record<keyof typeof REGISTERS, number>>;

/** The source first, where there is one. */
export function surfacesOf(operation: G2dOperation): { side: Side; surface: Surface }[] {
  const destination = { side: 'DST', surface: operation.destination } as const;
  if (operation.op === 'g2d.fill') return [destination];
  return [{ side: 'SRC', surface: operation.source }, destination];
}

/** The one list that carries out an operation over the DRM route. */
export function commandListFor(operation: G2dOperation): CommandList {
  const settings = settingsFor(operation);
  const addresses: CommandList['addresses'] = [];
  for (const { side, surface } of surfacesOf(operation)) {
    const { x, y, width, height, strideBytes, colourMode } = windowOf(surface);
    settings[`${side}_COLOR_MODE`] = colourMode;
    settings[`${side}_STRIDE`] = strideBytes;
    settings[`${side}_LEFT_TOP`] = packPoint(x, y);
    settings[`${side}_RIGHT_BOTTOM`] = packPoint(x + width, y + height);
    const { handle, memory } = surface;
    addresses.push({ register: REGISTERS[`${side}_BASE_ADDR`], handle, memory });
  }
  const registers = Object.entries(settings).map(([name, value]) => ({
    register: REGISTERS[name as keyof Settings],
    value,
  }));
  return { registers, addresses, event: false };
}

function settingsFor(operation: G2dOperation): Settings {
  const copy = { SRC_SELECT: SELECT.memory, DST_SELECT: SELECT.background, ROP4: ROP_SOURCE };
  switch (operation.op) {
    case 'g2d.fill':
      return {
        DST_SELECT: SELECT.memory,
        SF_COLOR: operation.colour,
        BITBLT_COMMAND: COMMAND.fastFill,
      };
    case 'g2d.copy':
      return copy;
    case 'g2d.scale': {
      const from = windowOf(operation.source);
      const to = windowOf(operation.destination);
      return {
        ...copy,
        SRC_REPEAT_MODE: REPEAT_CLAMP,
        SRC_SCALE_CTRL: SCALE_MODE.bilinear,
        SRC_XSCALE: Math.floor((from.width * SCALE_ONE) / to.width),
        SRC_YSCALE: Math.floor((from.height * SCALE_ONE) / to.height),
      };
    }
    case 'g2d.blend':
      return {
        SRC_SELECT: SELECT.memory,
        DST_SELECT: SELECT.memory,
        BITBLT_COMMAND: COMMAND.blend,
        BLEND_FUNCTION: BLEND_FUNCTIONS[operation.mode],
      };
  }
}
