import { resolve } from 'node:path';
import { SIDE_NAMES, type SideName } from '#core/api/state';
import { originOnceSaved } from '#core/capture/header';
import { UserError } from '#core/errors';
import type { CaptureFolder } from '../storage/capture-folder';
import { CaptureWriter, newHeader, type HeaderFields } from '../storage/capture-writer';
import { headerOfFile } from '../storage/header-of-file';
import { runJob } from '../workers/run-job';
import { OpenCapture, type EventProducer } from './open-capture';

export interface SidesListener {
  /** A capture grew, or its state changed. */
  onChange: () => void;
  /** A side holds another capture than before. */
  onArranged: () => void;
}

/** The two captures that the window compares. */
export class Sides {
  left: OpenCapture | null = null;
  right: OpenCapture | null = null;

  constructor(
    private readonly folder: CaptureFolder,
    private readonly listener: SidesListener,
  ) {}

  byId(id: number): OpenCapture {
    const capture = [this.left, this.right].find((one) => one?.id === id);
    if (!capture) throw new UserError('That capture is no longer open.', 'capture-closed');
    return capture;
  }

  /** Starts a new capture on a side, and saves it as it is produced. */
  record(side: SideName, fields: HeaderFields, produce: EventProducer): OpenCapture {
    this.refuseIfRecording(side);
    const header = newHeader(fields);
    const writer = new CaptureWriter(this.folder.newPath(header.title), header);
    const source = { path: writer.path, header, origin: header.origin, writer };
    const capture = new OpenCapture(source, this.listener.onChange);
    this.place(side, capture);
    return capture.fill(produce);
  }

  async open(side: SideName, file: string): Promise<OpenCapture> {
    const path = resolve(file);
    const header = await headerOfFile(path);
    const capture = new OpenCapture(
      { path, header, origin: originOnceSaved(header) },
      this.listener.onChange,
    );
    this.place(side, capture);
    return capture.fill(async (context) => {
      capture.sourceLines = (await runJob('read', { path }, context)).lines;
    });
  }

  place(side: SideName, capture: OpenCapture | null): void {
    this.refuseIfRecording(side);
    void this[side]?.stop();
    this[side] = capture;
    this.listener.onArranged();
  }

  swap(): void {
    [this.left, this.right] = [this.right, this.left];
    this.listener.onArranged();
  }

  async stop(): Promise<void> {
    await Promise.all(SIDE_NAMES.map(async (side) => this[side]?.stop()));
  }

  /** A stray click or a dropped file must not end a run that cannot be repeated. */
  refuseIfRecording(side: SideName): void {
    const capture = this[side];
    if (capture?.busy && capture.source.origin === 'live') {
      throw new UserError(`The ${side} side is recording a board. Stop it first.`);
    }
  }
}
