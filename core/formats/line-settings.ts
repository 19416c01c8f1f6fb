import { z } from 'zod';
import { UserError } from '../base/errors';

export const COMMON_BAUD_RATES = [
  9600, 19200, 38400, 57600, 115200, 230400, 460800, 921600, 1500000, 3000000,
];
export const DEFAULT_BAUD = 115200;
export const MAX_BAUD = 20_000_000;
export const DATA_BITS = [5, 6, 7, 8] as const;
export const STOP_BITS = [1, 2] as const;
export const PARITIES = ['none', 'even', 'odd'] as const;
export const FLOW_CONTROLS = ['none', 'hardware', 'software'] as const;

const BAUD_RANGE = `expected a whole number from 1 to ${MAX_BAUD}`;

const lineSettingsSchema = z.strictObject({
  baud: z.int(BAUD_RANGE).min(1, BAUD_RANGE).max(MAX_BAUD, BAUD_RANGE),
  dataBits: z.literal(DATA_BITS),
  parity: z.enum(PARITIES),
  stopBits: z.literal(STOP_BITS),
  flowControl: z.enum(FLOW_CONTROLS),
});

export type LineSettings = z.output<typeof lineSettingsSchema>;

export const DEFAULT_LINE_SETTINGS: LineSettings = {
  baud: DEFAULT_BAUD,
  dataBits: 8,
  parity: 'none',
  stopBits: 1,
  flowControl: 'none',
};

/** No defaults are filled in, since a console server keeps its own for what was not chosen. */
export const chosenLineSettingsSchema = lineSettingsSchema.partial();

export const modemLinesSchema = z.strictObject({ dtr: z.boolean(), rts: z.boolean() });

export type ModemLines = z.output<typeof modemLinesSchema>;

/** "115200 8N1", or "9600 7E2, hardware flow control" */
export function describeLineSettings(settings: LineSettings): string {
  const { baud, dataBits, parity, stopBits, flowControl } = settings;
  const frame = `${baud} ${dataBits}${parity.charAt(0).toUpperCase()}${stopBits}`;
  return flowControl === 'none' ? frame : `${frame}, ${flowControl} flow control`;
}

/** A change that is undefined leaves its setting alone. */
export function mergeLineSettings(
  base: LineSettings,
  changes: Partial<LineSettings>,
): LineSettings {
  const given = Object.entries(changes).filter(([, value]) => value !== undefined);
  const result = lineSettingsSchema.safeParse({ ...base, ...Object.fromEntries(given) });
  if (result.success) return result.data;
  const faults = result.error.issues.map(({ path, message }) => `${path.join('.')}: ${message}`);
  throw new UserError(`These line settings cannot be used: ${faults.join('; ')}.`);
}
