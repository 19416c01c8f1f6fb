import { StringDecoder } from 'node:string_decoder';
import type { CaptureState } from '#core/presentation/api/state';
import type { CaptureHeader, Origin } from '#core/formats/capture/header';
import type { Conclusions } from '#core/analysis/diagnosis/diagnosis';
import { Pipeline } from '#core/analysis/pipeline';
import type { CaptureModel } from '#core/capture/model';
import { messageOf } from '#core/base/errors';
import type { BenchEvent, EventSink } from '#core/formats/events/index';
import { overviewOf } from '#core/presentation/queries/overview';
import { CaptureParser } from '#core/reading/capture-parser';
import type { CaptureSink } from '../storage/capture-writer';
import { FlightRecorder, type CutFollower } from '../storage/flight-recorder';

/** Yields a capture's events: a board, a simulation or a file. */
export type EventProducer = (context: {
  onEvent: EventSink;
  onProgress: (fraction: number) => void;
  signal: AbortSignal;
}) => Promise<unknown>;

export interface CaptureSource {
  path: string;
  header: CaptureHeader;
  origin: Origin;
  /** Missing for a capture that is read from its file. */
  writer?: CaptureSink;
  /** A console's capture ends only with its console, whether or not a side shows it. */
  isConsole?: boolean;
}

/** A booting board that has printed nothing for this long is taken to have stopped. */
const QUIET_MS = 15_000;

let lastId = 0;

/** A capture on one side of the window, while it is being produced and afterwards. */
export class OpenCapture {
  readonly id = ++lastId;
  /** These two are replaced each time that a flight recorder cuts its file. */
  pipeline: Pipeline;
  model: CaptureModel;
  /** Resolves once no more events will come. It never rejects. */
  finished: Promise<void> = Promise.resolve();
  busy = false;
  /** How many lines an imported file has. */
  sourceLines = 0;
  private readonly controller = new AbortController();
  private lastEventMs = performance.now();
  /** Set once the capture is whole. */
  private conclusions: Conclusions | undefined;
  private progress: number | null = null;
  private problem: string | null = null;

  constructor(
    readonly source: CaptureSource,
    private readonly onChange: () => void,
  ) {
    this.pipeline = new Pipeline(source.origin);
    this.model = this.pipeline.keepHistory();
    if (source.writer instanceof FlightRecorder) source.writer.followCut = () => this.followCut();
  }

  fill(produce: EventProducer): this {
    this.busy = true;
    this.conclusions = undefined;
    this.finished = this.produceToEnd(produce);
    return this;
  }

  /** Judges a file once it has been read, and a recording as far as it has got. */
  async conclude(): Promise<Conclusions> {
    const { diagnosis } = this.pipeline;
    if (!this.source.writer) await this.finished;
    if (this.busy) return diagnosis.conclude(performance.now() - this.lastEventMs < QUIET_MS);
    return (this.conclusions ??= diagnosis.conclude());
  }

  stop(): Promise<void> {
    this.controller.abort();
    return this.finished;
  }

  get isOpenConsole(): boolean {
    return this.busy && this.source.isConsole === true;
  }

  state(): CaptureState {
    const { path, origin, header, writer } = this.source;
    const unsaved = writer?.failure && `${writer.failure.message} What follows is not being saved.`;
    return {
      ...overviewOf(this.model),
      id: this.id,
      path,
      origin,
      title: header.title,
      target: header.target,
      board: header.board ?? this.model.kernel.model,
      kernel: header.kernel ?? this.model.kernel.version,
      workload: header.workload?.name,
      like: header.like,
      busy: this.busy && !this.isOpenConsole,
      isOpenConsole: this.isOpenConsole,
      progress: this.progress,
      problem: this.problem ?? unsaved ?? writer?.problem ?? null,
    };
  }

  /** Reads the cut file into a new model, so that the window holds no more than the file does. */
  private followCut(): CutFollower {
    const pipeline = new Pipeline(this.source.origin);
    const model = pipeline.keepHistory();
    const parser = new CaptureParser(pipeline.add);
    const decoder = new StringDecoder();
    return {
      push: (bytes) => parser.push(decoder.write(bytes)),
      commit: () => {
        [this.pipeline, this.model] = [pipeline, model];
        this.onChange();
      },
    };
  }

  private add(event: BenchEvent): void {
    this.source.writer?.write(event);
    this.pipeline.add(event);
    if (this.source.writer) this.lastEventMs = performance.now();
    this.onChange();
  }

  private async produceToEnd(produce: EventProducer): Promise<void> {
    const { signal } = this.controller;
    const onProgress = (fraction: number) => {
      this.progress = fraction;
      this.onChange();
    };
    try {
      await produce({ onEvent: (event) => this.add(event), onProgress, signal });
    } catch (error) {
      const timeUs = overviewOf(this.model).endUs;
      if (!signal.aborted) this.problem = messageOf(error);
      const outcome = signal.aborted ? 'cancelled' : 'failed';
      if (!this.source.writer) {
        const reason = 'the rest of the file was not read';
        this.add({ type: 'gap', timeUs, reason, durationUs: 0, lostEvents: null });
      }
      if (!this.model.end)
        this.add({ type: 'run.end', timeUs, outcome, message: this.problem ?? undefined });
    }
    await this.source.writer?.close();
    this.busy = false;
    this.onChange();
  }
}
