import { createReadStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { z } from 'zod';
import { EXPORT_FORMAT_NAMES, EXPORT_FORMATS } from '#core/presentation/export/formats';
import { runJob } from '../workbench/workers/run-job';
import { offerDownload, type Route } from './file-routes';

/** The download starts at once, so that the browser shows it going on and can cancel it. */
export const downloadExport: Route = async ({ response, query, workbench }) => {
  const format = z.enum(EXPORT_FORMAT_NAMES).parse(query.get('format'));
  const sources = query.getAll('capture').map((id) => workbench.sides.byId(Number(id)).source);
  const controller = new AbortController();
  response.once('close', () => controller.abort());
  offerDownload(response, (sources[0]?.header.title ?? '') + EXPORT_FORMATS[format].ending);
  response.flushHeaders();

  const folder = await mkdtemp(join(tmpdir(), 'origen-bench-export-'));
  try {
    const request = { paths: sources.map(({ path }) => path), format, out: join(folder, 'export') };
    await runJob('export', request, { signal: controller.signal });
    await pipeline(createReadStream(request.out), response);
  } catch (error) {
    if (!controller.signal.aborted) workbench.notify(error);
    throw error;
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
};
