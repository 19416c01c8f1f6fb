import { resolve } from 'node:path';
import { SIDE_NAMES, type SideName } from '#core/presentation/api/state';
import { originOnceSaved } from '#core/formats/capture/header';
import type { Soak } from '#core/formats/soak';
import { UserError } from '#core/base/errors';
import { packagePath } from '../../package-paths';
import { rereadable } from '../../files/pipes';
import type { CaptureFolder } from '../storage/capture-folder';
import { newHeader, type HeaderFields } from '../storage/capture-writer';
import { openCaptureSink } from '../storage/flight-recorder';
import { headerOfFile } from '../storage/read-events';
import { runJob } from '../workers/run-job';
import { OpenCapture, type CaptureSource, type EventProducer } from './open-capture';

export interface SidesListener {
  /** A capture grew, or its state changed. */
  onChange: () => void;
  /** A side holds another capture than before. */
  onArranged: () => void;
}

/** A real recording of the emulated board, which the first start opens. */
export const EXAMPLE_PATH = packagePath('board-profiles', 'recordings', 'fragmentation.obcap');

/** A console can print without end, and the window asks its questions anew at each change. */
const CONSOLE_CHANGE_DELAY_MS = 150;

/** The two captures that the window compares. */
export class Sides {
  left: OpenCapture | null = null;
  right: OpenCapture | null = null;
  /** The latest console's capture, which can be asked about also while no side shows it. */
  console: OpenCapture | null = null;

  constructor(
    private readonly folder: CaptureFolder,
    private readonly listener: SidesListener,
  ) {}

  byId(id: number): OpenCapture {
    const capture = [this.left, this.right, this.console].find((one) => one?.id === id);
    if (!capture) throw new UserError('That capture is no longer open.', 'capture-closed');
    return capture;
  }

  /** Starts a new capture on a side, and saves it as it is produced. */
  record(side: SideName, fields: HeaderFields, produce: EventProducer, soak?: Soak): OpenCapture {
    this.refuseIfRecording(side);
    const capture = new OpenCapture(this.newSource(fields, soak), this.listener.onChange);
    this.place(side, capture);
    return capture.fill(produce);
  }

  /** Starts a console's capture. It takes the left side, unless a board is being recorded there. */
  recordConsole(fields: HeaderFields, produce: EventProducer): OpenCapture {
    let timer: NodeJS.Timeout | undefined;
    const onChange = () => {
      timer ??= setTimeout(() => {
        timer = undefined;
        this.listener.onChange();
      }, CONSOLE_CHANGE_DELAY_MS);
    };
    this.console = new OpenCapture({ ...this.newSource(fields), isConsole: true }, onChange);
    if (!this.isRecording('left')) this.place('left', this.console);
    return this.console.fill(produce);
  }

  /** While a board is being recorded on the left, the console's capture goes to the right. */
  showConsole(): SideName {
    if (!this.console) throw new UserError('No console has been opened.');
    const showing = SIDE_NAMES.find((side) => this[side] === this.console);
    if (showing) return showing;
    const side = this.isRecording('left') ? 'right' : 'left';
    this.place(side, this.console);
    return side;
  }

  async open(side: SideName, file: string): Promise<OpenCapture> {
    const path = await rereadable(resolve(file));
    const header = await headerOfFile(path);
    const capture = new OpenCapture(
      { path, header, origin: originOnceSaved(header) },
      this.listener.onChange,
    );
    this.place(side, capture);
    return capture.fill(async (context) => {
      const { format, lines } = await runJob('read', { path }, context);
      // A cut of a log is a capture, whose own lines are no log's.
      if (format !== 'capture') capture.sourceLines = lines;
    });
  }

  place(side: SideName, capture: OpenCapture | null): void {
    this.refuseIfRecording(side);
    if (side === 'left' && capture && this.endsExample(capture)) this.place('right', null);
    void this.stopSide(side);
    this[side] = capture;
    this.listener.onArranged();
  }

  /** Takes a file that is about to be deleted off the sides. */
  forget(path: string): void {
    if (this.console?.isOpenConsole && this.console.source.path === path) {
      throw new UserError('The console is still writing this capture. Close the console first.');
    }
    for (const side of SIDE_NAMES) if (this[side]?.source.path === path) this.place(side, null);
  }

  swap(): void {
    [this.left, this.right] = [this.right, this.left];
    this.listener.onArranged();
  }

  async stop(): Promise<void> {
    await Promise.all(SIDE_NAMES.map((side) => this.stopSide(side)));
  }

  /** A stray click or a dropped file must not end a run that cannot be repeated. */
  refuseIfRecording(side: SideName): void {
    if (this.isRecording(side)) {
      throw new UserError(`The ${side} side is recording a board. Stop it first.`);
    }
  }

  /** The example's simulation would mean nothing beside a log, a console or another workload. */
  private endsExample(next: OpenCapture): boolean {
    const workloadOf = (capture: OpenCapture | null) => capture?.source.header.workload?.name;
    if (this.left?.source.path !== EXAMPLE_PATH || this.right?.source.origin !== 'simulated')
      return false;
    const example = workloadOf(this.left);
    return workloadOf(this.right) === example && workloadOf(next) !== example;
  }

  private isRecording(side: SideName): boolean {
    const capture = this[side];
    return capture?.source.origin === 'live' && capture.busy && !capture.isOpenConsole;
  }

  private async stopSide(side: SideName): Promise<void> {
    if (!this[side]?.isOpenConsole) await this[side]?.stop();
  }

  private newSource(fields: HeaderFields, soak?: Soak): CaptureSource {
    const header = newHeader(fields);
    const writer = openCaptureSink(this.folder.newPath(header.title), header, soak);
    return { path: writer.path, header, origin: header.origin, writer };
  }
}
