import { z } from 'zod';
import type { CaptureModel } from '../../capture/model';

const MAX_WIDTH_PX = 8192;
const MAX_PAGE_ROWS = 5000;

export const viewportFields = {
  fromUs: z.number(),
  toUs: z.number(),
  widthPx: z.number().int().min(1).max(MAX_WIDTH_PX),
  bucketEndsUs: z.array(z.number()).max(MAX_WIDTH_PX).optional(),
};

export const pageFields = {
  offset: z.number().int().min(0),
  limit: z.number().int().min(0).max(MAX_PAGE_ROWS),
};

export interface Page<Row> {
  total: number;
  offset: number;
  rows: Row[];
}

export function pageOf<Row>(
  rows: readonly Row[],
  range: { offset: number; limit: number },
): Page<Row> {
  const { offset, limit } = range;
  return { total: rows.length, offset, rows: rows.slice(offset, offset + limit) };
}

/** A question that the window asks of one capture. The answer is small, however long the capture. */
export function defineQuery<Fields extends z.ZodRawShape, Result>(
  fields: Fields,
  run: (model: CaptureModel, params: z.output<z.ZodObject<Fields>>) => Result,
) {
  return { params: z.object(fields), run };
}
