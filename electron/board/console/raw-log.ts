import { closeSync, openSync, writeSync } from 'node:fs';
import type { ConsoleProblem } from '#core/reading/console/status';
import { fileError } from '../../files/file-errors';

/** Appends each read at once, with no buffer of its own, so that a kill loses nothing. */
export class RawLog {
  private readonly fd: number;

  constructor(readonly path: string) {
    try {
      this.fd = openSync(path, 'a');
    } catch (error) {
      throw fileError('write', path, error);
    }
  }

  /** Returns what went wrong, if anything. Later calls try again. */
  append(bytes: Uint8Array): ConsoleProblem | null {
    try {
      for (let written = 0; written < bytes.length;) written += writeSync(this.fd, bytes, written);
      return null;
    } catch (error) {
      return {
        code: 'log-failed',
        cause: fileError('write', this.path, error).message,
        remedy: 'The console goes on. The log has a gap, and resumes once it can be written.',
      };
    }
  }

  close(): void {
    closeSync(this.fd);
  }
}
