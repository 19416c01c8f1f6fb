import { basename } from 'node:path';
import { Pipeline } from '#core/analysis/pipeline';
import type { CaptureHeader } from '#core/formats/capture/header';
import type { ReconciledSink } from '#core/formats/events/index';
import { importFile, readCaptureHeader, type ImportOptions } from '../import/import-file';
import { newHeader } from './capture-writer';

export { readCaptureHeader };

export interface ReadOptions extends Omit<ImportOptions, 'onEvent' | 'onHeader'> {
  /** Follows the pipeline. */
  onEvent?: ReconciledSink;
  pipeline?: Pipeline;
}

/** Passes a capture, log or trace through a pipeline, whichever the file or pipe turns out to hold. */
export async function readEvents(path: string, options: ReadOptions = {}) {
  const { onEvent, pipeline = new Pipeline() } = options;
  if (onEvent) pipeline.follow(onEvent);
  let header = null as CaptureHeader | null;
  const result = await importFile(path, {
    ...options,
    onEvent: pipeline.add,
    onHeader(own) {
      header = own;
      pipeline.takeOrigin(own.origin);
    },
  });
  return { ...result, header, pipeline };
}

/** A file's history and what `analyze` concludes of it, from one reading. */
export async function loadDiagnosed(path: string) {
  const pipeline = new Pipeline();
  const model = pipeline.keepHistory();
  await readEvents(path, { pipeline });
  return {
    model,
    summary: pipeline.summary.longResult(),
    conclusions: pipeline.diagnosis.conclude(),
  };
}

/** A capture's own header, or one that says that the file is an imported log or trace. */
export async function headerOfFile(path: string): Promise<CaptureHeader> {
  const own = await readCaptureHeader(path);
  return own ?? newHeader({ origin: 'imported', title: basename(path), target: path });
}
