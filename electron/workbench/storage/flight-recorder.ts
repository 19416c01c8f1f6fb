import { createReadStream, readSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { open, type FileHandle } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { messageOf } from '#core/base/errors';
import { LINE_FEED } from '#core/base/text/codes';
import { KIB } from '#core/base/units';
import { Leftovers } from '#core/analysis/cut/leftovers';
import type { CaptureHeader } from '#core/formats/capture/header';
import type { BenchEvent } from '#core/formats/events/index';
import { isFailure, startUsOf } from '#core/formats/events/traits';
import type { Soak } from '#core/formats/soak';
import { fileError } from '../../files/file-errors';
import { CaptureWriter, lineOf, type CaptureSink } from './capture-writer';

/** The file outgrows its stretch by this share before it is cut, so each event is copied twice. */
const SLACK_SHARE = 0.5;
/** Small enough that a follower's parsing does not hold up the board's link. */
const COPY_BYTES = 256 * KIB;

/** Is given each new version of the file as it is written, and told when that has taken its place. */
export interface CutFollower {
  push(bytes: Buffer): void;
  commit(): void;
}

/**
 * Writes a live capture that keeps only its last stretch. Events are appended as to any capture.
 * Now and then, in the background, the oldest are read back into the `Leftovers`, and a new file
 * is made of their snapshot and the rest. A rename puts it in place, so whenever the process is
 * killed, the path holds a capture with the whole stretch. No event waits in memory.
 */
export class FlightRecorder implements CaptureSink {
  /** Why the last cut could not be made. The file then holds more than was asked for. */
  problem: string | null = null;
  /** For whoever holds the capture in memory, and must drop what the file drops. */
  followCut?: () => CutFollower;
  private readonly writer: CaptureWriter;
  private readonly leftovers = new Leftovers();
  private readonly headerLine: string;
  /** Where in the file the first event lies that the leftovers have not taken. */
  private keptOffset: number;
  private keptFromUs = 0;
  /** The stretch is counted back from this moment. */
  private latestUs = 0;
  private hasStopped = false;
  private cutting: Promise<void> | null = null;

  constructor(
    readonly path: string,
    header: CaptureHeader,
    private readonly soak: Soak & { keepUs: number },
  ) {
    this.writer = new CaptureWriter(path, header);
    this.headerLine = lineOf(header);
    this.keptOffset = Buffer.byteLength(this.headerLine);
  }

  get failure() {
    return this.writer.failure;
  }

  write(event: BenchEvent): void {
    this.writer.write(event);
    if (this.hasStopped || isAfterLastWord(event)) return;
    this.hasStopped = this.soak.until === 'failure' && isFailure(event);
    this.latestUs = this.hasStopped ? startUsOf(event) : Math.max(this.latestUs, event.timeUs);
    if (this.latestUs - this.keptFromUs < this.soak.keepUs * (1 + SLACK_SHARE)) return;
    this.cutting ??= this.cut().finally(() => (this.cutting = null));
  }

  /** Resolves once no cut is under way. */
  async settled(): Promise<void> {
    await this.cutting;
  }

  async close(): Promise<void> {
    await this.settled();
    await this.cut();
    this.writer.close();
  }

  private async cut(): Promise<void> {
    const fromUs = Math.floor(this.latestUs - this.soak.keepUs);
    // After a failed write the file no longer grows, and what it has is all there is.
    if (this.failure || (fromUs <= this.keptFromUs && !this.problem)) return;
    this.keptFromUs = Math.max(fromUs, this.keptFromUs);
    try {
      this.writer.flush();
      await this.dropOldEvents();
      await this.rewrite(realpathSync(this.path));
      this.problem = null;
    } catch (error) {
      this.problem = `${messageOf(fileError('write', this.path, error))} Older events are kept too.`;
    }
  }

  private async dropOldEvents(): Promise<void> {
    let rest = Buffer.alloc(0);
    for await (const chunk of createReadStream(this.path, { start: this.keptOffset })) {
      rest = Buffer.concat([rest, chunk as Buffer]);
      for (let end = rest.indexOf(LINE_FEED); end >= 0; end = rest.indexOf(LINE_FEED)) {
        const event = JSON.parse(rest.toString('utf8', 0, end)) as BenchEvent;
        if (event.timeUs >= this.keptFromUs) return;
        this.leftovers.add(event);
        this.keptOffset += end + 1;
        rest = rest.subarray(end + 1);
      }
    }
  }

  private async rewrite(path: string): Promise<void> {
    // One name for all cuts, so that a killed process leaves at most one such file.
    const partial = join(dirname(path), `.${basename(path)}.part`);
    const files: FileHandle[] = [];
    try {
      rmSync(partial, { force: true });
      const old = await open(path);
      files.push(old);
      const next = await open(partial, 'wx', (await old.stat()).mode);
      files.push(next);
      await this.copyStretch(old, next, () => this.writer.replaceWith(partial, path));
    } finally {
      for (const file of files) await file.close();
      rmSync(partial, { force: true });
    }
  }

  private async copyStretch(old: FileHandle, next: FileHandle, replace: () => void) {
    const follower = this.followCut?.();
    const append = (bytes: Buffer) => {
      writeFileSync(next.fd, bytes);
      follower?.push(bytes);
      return bytes.length;
    };
    const snapshot = this.leftovers.snapshot(this.keptFromUs).map(lineOf).join('');
    const snapshotEnd = append(Buffer.from(this.headerLine + snapshot));

    const buffer = Buffer.allocUnsafe(COPY_BYTES);
    let offset = this.keptOffset;
    for (let length = COPY_BYTES; length === COPY_BYTES;) {
      ({ bytesRead: length } = await old.read(buffer, 0, COPY_BYTES, offset));
      offset += append(buffer.subarray(0, length));
    }
    await next.sync();

    // Nothing is awaited from here on, so no event can come between the last copy and the rename.
    this.writer.flush();
    for (let length = COPY_BYTES; length > 0;) {
      length = readSync(old.fd, buffer, 0, COPY_BYTES, offset);
      offset += append(buffer.subarray(0, length));
    }
    replace();
    this.keptOffset = snapshotEnd;
    follower?.commit();
  }
}

/** The wait for a board that has died must not push its last words out of the stretch. */
function isAfterLastWord(event: BenchEvent): boolean {
  if (event.type === 'run.end') return event.outcome === 'failed' || event.outcome === 'panic';
  return event.type === 'gap';
}

/** A recorder where only a stretch is to be kept, and else a plain writer. */
export function openCaptureSink(path: string, header: CaptureHeader, soak: Soak = {}): CaptureSink {
  const { keepUs, until } = soak;
  if (keepUs === undefined) return new CaptureWriter(path, header);
  return new FlightRecorder(path, header, { keepUs, until });
}
