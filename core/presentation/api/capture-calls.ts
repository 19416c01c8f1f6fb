import { z } from 'zod';
import type { Origin } from '../../formats/capture/header';
import type { Comparison } from '../../analysis/compare/compare';
import { QUERY_NAMES } from '../queries';
import { pageFields, type Page } from '../queries/define';
import { call, captureId } from './define';
import { sideName } from './state';

export interface PastCapture {
  path: string;
  title: string;
  origin: Origin;
  startedAt: string;
  board?: string;
  kernel?: string;
  bytes: number;
  note: string;
}

export interface LogRow {
  line: number | null;
  timeUs: number | null;
  text: string;
  level?: number;
  /** Its level or its wording reports an error that is not routine. */
  isError?: boolean;
}

const path = z.string().min(1);

export const captureCalls = {
  query: call({
    capture: captureId,
    name: z.enum(QUERY_NAMES),
    params: z.unknown(),
  }).returns<unknown>(),
  /** Null unless both sides hold a capture. */
  compareSides: call({}).returns<Comparison | null>(),
  readLog: call({ capture: captureId, filter: z.string(), ...pageFields }).returns<Page<LogRow>>(),
  /** Where a source line stands in the unfiltered log. */
  findLogLine: call({ capture: captureId, line: z.number().int() }).returns<number>(),

  /** A capture, log or trace. It answers once the reading has begun. */
  openFile: call({ path, side: sideName }).returns(),
  openExample: call({}).returns(),
  clearSide: call({ side: sideName }).returns(),
  swapSides: call({}).returns(),

  listCaptures: call({}).returns<PastCapture[]>(),
  setNote: call({ path, note: z.string().max(2000) }).returns(),
  deleteCapture: call({ path }).returns(),
};
