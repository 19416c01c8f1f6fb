import { TWIN_TARGET } from '#core/analysis/what-if/twin-score';
import { messageOf, UserError } from '#core/base/errors';
import type { CaptureHeader } from '#core/formats/capture/header';
import type { EventOf, EventSink } from '#core/formats/events/index';
import type { Soak } from '#core/formats/soak';
import { markInUse, statIfAny } from '../files/files-in-use';
import { isWritable } from '../files/make-folder';
import { CaptureFolder } from '../workbench/storage/capture-folder';
import { lineOf, newHeader, type HeaderFields } from '../workbench/storage/capture-writer';
import { defaultDataFolder } from '../workbench/storage/data-folder';
import { openCaptureSink } from '../workbench/storage/flight-recorder';
import { printNote } from './output';
import { prepareOutput, writeOutput } from './write-output';

export interface SavedRun {
  capture: string | null;
  outcome: EventOf<'run.end'>['outcome'];
  /** Why the run, or the saving of it, fell short. */
  message?: string;
}

type Producer = (onEvent: EventSink) => Promise<unknown> | void;

/** A live run cannot be repeated, so it is saved even when the user names no file. */
export async function saveCapture(
  fields: HeaderFields,
  out: string | undefined,
  produce: Producer,
  soak?: Soak,
): Promise<SavedRun> {
  const isLive = fields.origin === 'live' || fields.target === TWIN_TARGET;
  const path =
    out ??
    (isLive ? new CaptureFolder(defaultDataFolder(), printNote).newPath(fields.title) : null);
  const saved: SavedRun = { capture: path, outcome: 'failed' };
  const run: Producer = (save) =>
    produce((event) => {
      save(event);
      if (event.type === 'run.end')
        Object.assign(saved, { outcome: event.outcome, message: event.message });
    });
  if (path === null) {
    await run(() => {});
    return saved;
  }
  const header = newHeader(fields);
  const problem = await (isLive
    ? saveAsItComes(path, header, run, soak)
    : saveWhole(path, header, run));
  if (problem) return { ...saved, outcome: 'failed', message: problem };
  printNote(`Saved ${path}`);
  return saved;
}

/** Killing the process loses nothing of a live run. Resolves with why a write failed, if one did. */
async function saveAsItComes(path: string, header: CaptureHeader, run: Producer, soak?: Soak) {
  await prepareOutput(path);
  // An old file stays until there is an event to replace it with, since the run may never begin.
  const holdsOldFile = statIfAny(path)?.isFile() && isWritable(path);
  const open = () => openCaptureSink(path, header, soak);
  let writer = holdsOldFile ? undefined : open();
  if (writer?.failure) throw new UserError(writer.failure.message);
  markInUse(path, 'also writes');
  try {
    await run((event) => (writer ??= open()).write(event));
  } finally {
    await writer?.close();
  }
  if (writer?.problem) printNote(writer.problem);
  return writer?.failure?.message;
}

/** A failed write keeps the old file, and the run goes on. Resolves with why it failed, if it did. */
async function saveWhole(path: string, header: CaptureHeader, run: Producer) {
  let hasRun = false;
  let failure: Error | undefined;
  try {
    await writeOutput(path, async (write) => {
      write(lineOf(header));
      await run((event) => {
        try {
          if (!failure) write(lineOf(event));
        } catch (error) {
          failure = error as Error;
        }
      });
      hasRun = true;
      if (failure) throw failure;
    });
    return undefined;
  } catch (error) {
    if (!hasRun) throw error;
    return messageOf(error);
  }
}
