import { z } from 'zod';
import { chosenLineSettingsSchema } from './line-settings';
import { formatVersion } from '../base/text/schema-fields';

const SETTINGS_VERSION = 1;

/** How to reach a board. It has no field for a password, so none can be stored. */
export const savedTargetSchema = z.object({
  address: z.string().min(1),
  identityPath: z.string().optional(),
  baud: z.number().int().positive().optional(),
  login: z.string().optional(),
});
export type SavedTarget = z.infer<typeof savedTargetSchema>;

export const savedConsoleSchema = z.object({
  address: z.string().min(1),
  settings: chosenLineSettingsSchema,
});
export type SavedConsole = z.infer<typeof savedConsoleSchema>;

export const themeSchema = z.enum(['system', 'light', 'dark']);
export type Theme = z.infer<typeof themeSchema>;

export const settingsSchema = z.looseObject({
  version: formatVersion(SETTINGS_VERSION),
  theme: themeSchema.default('system'),
  /** The most recently used first. */
  targets: z.array(savedTargetSchema).default([]),
  /** The most recently opened first. */
  consoles: z.array(savedConsoleSchema).default([]),
  /** Whether each console session gets a raw log. */
  logsConsole: z.boolean().default(true),
  /** The folder of the user's kernel, in which the source of a log line is looked up. */
  kernelTree: z.string().nullable().default(null),
  /** By the path that the capture had when it was noted. */
  notes: z.record(z.string(), z.string()).default({}),
  /** The files on each side when the workbench last ran. Null before its first start. */
  sides: z
    .object({ left: z.string().nullable(), right: z.string().nullable() })
    .nullable()
    .default(null),
});

export type Settings = z.output<typeof settingsSchema>;
