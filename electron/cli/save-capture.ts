import { UserError } from '#core/base/errors';
import type { EventOf, EventSink } from '#core/formats/events/index';
import { markInUse } from '../files/files-in-use';
import { CaptureFolder } from '../workbench/storage/capture-folder';
import { CaptureWriter, newHeader, type HeaderFields } from '../workbench/storage/capture-writer';
import { defaultDataFolder } from '../workbench/storage/data-folder';
import { printNote } from './output';
import { prepareOutput } from './write-output';

export interface SavedRun {
  capture: string | null;
  outcome: EventOf<'run.end'>['outcome'];
  /** Why the run, or the saving of it, fell short. */
  message?: string;
}

/** A live run cannot be repeated, so it is saved even when the user names no file. */
export async function saveCapture(
  fields: HeaderFields,
  out: string | undefined,
  produce: (onEvent: EventSink) => Promise<unknown> | void,
): Promise<SavedRun> {
  const isLive = fields.origin === 'live';
  const path =
    out ??
    (isLive ? new CaptureFolder(defaultDataFolder(), printNote).newPath(fields.title) : null);
  if (out !== undefined) await prepareOutput(out);
  const writer = path === null ? null : new CaptureWriter(path, newHeader(fields));
  if (writer?.failure) throw new UserError(writer.failure.message);
  if (path) markInUse(path, 'also writes');

  const saved: SavedRun = { capture: path, outcome: 'failed' };
  try {
    await produce((event) => {
      writer?.write(event);
      if (event.type === 'run.end')
        Object.assign(saved, { outcome: event.outcome, message: event.message });
    });
  } finally {
    writer?.close();
  }
  if (writer?.failure) return { ...saved, outcome: 'failed', message: writer.failure.message };
  if (path) printNote(`Saved ${path}`);
  return saved;
}
