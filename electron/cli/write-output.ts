import { constants } from 'node:fs';
import { copyFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { messageOf, UserError } from '#core/base/errors';
import { fileError } from '../files/file-errors';
import { markInUse, refuseIfInUse, statIfAny } from '../files/files-in-use';
import { makeFolder } from '../files/make-folder';
import { removeTemporaryFiles } from '../files/temporary-files';
import { isStream, writeWholeFile, type FileContent } from '../files/write-whole-file';
import { CAPTURE_ENDING, newFileStem } from '../workbench/storage/capture-folder';
import { DATA_SUBFOLDERS, defaultDataFolder } from '../workbench/storage/data-folder';
import { readCaptureHeader } from '../workbench/storage/read-events';
import { tidyIfKilled } from './interrupt';
import { printNote } from './output';

/**
 * Writes a file that the user named for a command's output. Call it after the inputs have been
 * opened: any file that the command has read is refused, under whatever name.
 */
export async function writeOutput(path: string, content: FileContent): Promise<void> {
  await prepareOutput(path);
  // A pipe leaves nothing to tidy, and a handler would keep Ctrl-C from ending a blocked write.
  if (isStream(path)) return writeWholeFile(path, content);
  await tidyIfKilled(removeTemporaryFiles, () => writeWholeFile(path, content));
  markInUse(path, 'also writes');
}

/** Makes sure that writing over this path loses nothing that cannot be made again. */
export async function prepareOutput(path: string): Promise<void> {
  refuseIfInUse(path);
  if (isStream(path) || !statIfAny(path)?.size) return;
  const title = await titleOfLiveRecording(path);
  if (title === null) return;
  const copy = await keepRecording(path, title);
  printNote(`${path} held a recording of a board, which is now kept as ${copy}`);
}

async function titleOfLiveRecording(path: string): Promise<string | null> {
  try {
    const header = await readCaptureHeader(path);
    return header?.origin === 'live' ? header.title : null;
  } catch {
    // A capture that is damaged, or from a later release, may be a recording too.
    return path.endsWith(CAPTURE_ENDING) ? basename(path, CAPTURE_ENDING) : null;
  }
}

/** Copies it to the data folder, or beside itself if that cannot be written. */
async function keepRecording(path: string, title: string): Promise<string> {
  const name = newFileStem(title) + CAPTURE_ENDING;
  const problems: string[] = [];
  for (const folder of [join(defaultDataFolder(), DATA_SUBFOLDERS.captures), dirname(path)]) {
    const copy = join(folder, name);
    try {
      makeFolder(folder);
      await copyFile(path, copy, constants.COPYFILE_EXCL | constants.COPYFILE_FICLONE);
      return copy;
    } catch (error) {
      problems.push(messageOf(fileError('write', copy, error)));
    }
  }
  throw new UserError(
    `${path} holds a recording of a board, and no copy of it could be kept. ${problems[0]} Name another file for the output.`,
  );
}
