import { closeSync, fsyncSync, openSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { CaptureHeader } from '#core/formats/capture/header';
import { CAPTURE_FORMAT, CAPTURE_VERSION } from '#core/formats/capture/signature';
import type { UserError } from '#core/base/errors';
import type { BenchEvent } from '#core/formats/events/index';
import { KIB } from '#core/base/units';
import { fileError } from '../../files/file-errors';
import { makeFolder } from '../../files/make-folder';

/** A simulation never yields to the event loop, so size alone must force a write too. */
const MAX_PENDING_CHARACTERS = 256 * KIB;

export type HeaderFields = Omit<CaptureHeader, 'format' | 'version' | 'startedAt'>;

export function newHeader(fields: HeaderFields): CaptureHeader {
  const startedAt = new Date().toISOString();
  return { format: CAPTURE_FORMAT, version: CAPTURE_VERSION, startedAt, ...fields };
}

export function lineOf(record: CaptureHeader | BenchEvent): string {
  return `${JSON.stringify(record)}\n`;
}

/** Where the events of a run are saved as they come. */
export interface CaptureSink {
  readonly path: string;
  /** Set once a write has failed. The file holds everything before that. */
  readonly failure: UserError | null;
  /** What else is wrong with the file, though nothing is lost. */
  readonly problem?: string | null;
  write(event: BenchEvent): void;
  close(): void | Promise<void>;
  /** Goes on writing after `close`, as a console's capture does. */
  reopen?(): void;
}

/**
 * Appends events to a capture within the turn of the event loop in which they arrive, so that
 * killing the process loses nothing that was shown. A failed write ends the file, not the run.
 */
export class CaptureWriter implements CaptureSink {
  failure: UserError | null = null;
  private descriptor: number | null = null;
  private pending = '';

  constructor(
    readonly path: string,
    header: CaptureHeader,
  ) {
    this.attempt(() => {
      makeFolder(dirname(path));
      this.descriptor = openSync(path, 'w');
      writeFileSync(this.descriptor, lineOf(header));
    });
  }

  write(event: BenchEvent): void {
    if (this.failure) return;
    if (!this.pending) queueMicrotask(() => this.flush());
    this.pending += lineOf(event);
    if (this.pending.length > MAX_PENDING_CHARACTERS) this.flush();
  }

  close(): void {
    this.flush();
    const { descriptor } = this;
    if (descriptor === null) return;
    this.descriptor = null;
    try {
      fsyncSync(descriptor);
    } catch {
      // Pipes and terminals cannot be synced, and have the data already.
    }
    this.attempt(() => closeSync(descriptor));
  }

  reopen(): void {
    this.attempt(() => (this.descriptor = openSync(this.path, 'a')));
  }

  /** Puts another file in place of this one, which lies at `realPath`, and goes on at its end. */
  replaceWith(otherPath: string, realPath: string): void {
    // Windows does not rename over a file that is open for writing.
    if (this.descriptor !== null) closeSync(this.descriptor);
    this.descriptor = null;
    try {
      renameSync(otherPath, realPath);
    } finally {
      this.reopen();
    }
  }

  flush(): void {
    const { descriptor, pending } = this;
    this.pending = '';
    if (descriptor === null || this.failure || !pending) return;
    this.attempt(() => writeFileSync(descriptor, pending));
  }

  private attempt(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.failure ??= fileError('write', this.path, error);
    }
  }
}
