import { z } from 'zod';
import type { WindowState } from '../../formats/window-state';
import { call } from './define';

/** The parts of the data folder that grow by themselves, and so can be cleared. */
export const CLEARABLE_PARTS = ['simulations', 'recordings', 'console-logs', 'imports'] as const;
export type ClearablePart = (typeof CLEARABLE_PARTS)[number];
export type DataPart = ClearablePart | 'other';

/** A recording cannot be made again, so it is cleared only when it is asked for by name. */
export const PARTS_CLEARED_BY_DEFAULT = CLEARABLE_PARTS.filter((part) => part !== 'recordings');

export const DATA_PART_TITLES: Record<DataPart, string> = {
  simulations: 'Simulations',
  recordings: 'Recordings of boards',
  'console-logs': 'Raw console logs',
  imports: 'Copies of opened files',
  other: 'Settings, documents and the rest',
};

export interface DataFolderUsage {
  path: string;
  bytes: number;
  parts: { part: DataPart; files: number; bytes: number }[];
}

export interface ClearedData {
  /** In a dry run, the files that would be removed. */
  removed: { path: string; part: ClearablePart; bytes: number }[];
  freedBytes: number;
  /** Files that are old enough, but are still wanted. */
  kept: { path: string; reason: string }[];
  /** Why files could not be removed. */
  problems: string[];
}

const clearRequest = {
  parts: z.array(z.enum(CLEARABLE_PARTS)),
  /** Counted from a file's last change. */
  olderThanDays: z.number().nonnegative(),
  dryRun: z.boolean(),
};
export type ClearRequest = z.infer<z.ZodObject<typeof clearRequest>>;

const key = z.string().min(1).max(500);

export const storageCalls = {
  measureDataFolder: call({}).returns<DataFolderUsage>(),
  clearDataFolder: call(clearRequest).returns<ClearedData>(),

  readWindowState: call({}).returns<WindowState>(),
  rememberChoice: call({ key, value: z.unknown() }).returns(),
  /** Null drops the draft. */
  rememberDraft: call({ key, text: z.string().nullable() }).returns(),
};
