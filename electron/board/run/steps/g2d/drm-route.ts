import { commandListFor, surfacesOf } from '#core/formats/g2d-lists/command-list';
import { PAGE_BYTES } from '#core/base/units';
import type { CommandList, G2dOperation } from '#core/formats/workload/media-steps';
import type { ClientFile } from '../../open-files';
import { Refusal, Skip, type StepContext, type StepOutcome } from '../../step-context';
import { labelled } from '../memory-steps';
import { dmaSetupOf, EXYNOS_BO_NONCONTIG } from '../dma-setup';
import { DrmList } from './drm-list';
import { awaitBuffersPutBack, holdsByHandle } from './early-driver';
import { awaitJobs, callEngine, requireEngine } from './engine';
import { deadlineMs, pixelsOf, type G2dClient, type HeldList } from './g2d-state';
import {
  isDrawnCorrectly,
  paintPattern,
  paintThroughCaches,
  placeOfMemory,
  type Place,
  type Places,
} from './pixels';

const NO_TAG = 0;
const SEVERAL_EVENTS =
  'The job would have more than one event. The driver sends the first one again in place of ' +
  'the second, which crashes the kernel.';
const WAITED_FOR_JOB =
  'The run waited for this job, because this driver cannot have a handle closed while it runs.';
const EVENTS_MISSED = 'A step that these events depend on was skipped.';

/** The smallest job there is. It follows one whose end no event would tell. */
const MARKER = commandListFor({
  op: 'g2d.fill',
  client: '',
  colour: 0,
  check: false,
  destination: { width: 1, height: 1, format: 'argb8888' },
});

/** The G2D calls of one step, on one file of Exynos DRM. */
export class DrmRoute {
  private readonly client: G2dClient;

  constructor(
    private readonly context: StepContext,
    private readonly file: ClientFile,
  ) {
    // To another driver, these ioctls' numbers could mean anything.
    if (file.device !== 'exynos') throw new Refusal('EINVAL');
    this.client = context.process.g2d.clientOf(file);
  }

  async queue(given: CommandList): Promise<StepOutcome> {
    const { context } = this;
    const tag = given.event ? context.process.g2d.newTag('workload') : NO_TAG;
    const list = this.unlessSkipped(given.event, () => new DrmList(context, this.file, given, tag));
    const { values, text } = list.request(0);
    await context.call('g2d.list', values, text);
    return { variant: list.accept() };
  }

  async execute(isAsync: boolean): Promise<StepOutcome> {
    const { queued } = this.client;
    const last = queued.at(-1);
    // With nothing queued, nothing can start, and the driver says so itself.
    if (!last) return this.start([this.file.fd, NO_TAG, 0, 0, 0], '', isAsync, NO_TAG);
    const hasEvents = queued.some(({ tag }) => tag !== NO_TAG);
    this.unlessSkipped(hasEvents, () => this.requireSafeJob(queued));
    if (last.tag === NO_TAG) return this.startWithMarker(isAsync);
    return this.start([this.file.fd, last.tag, this.deadlineMs(), 0, 0], '', isAsync, last.tag);
  }

  async readEvents(count: number): Promise<StepOutcome> {
    const { client } = this;
    await awaitJobs(this.context, this.file);
    const { events, missesEvents } = client;
    Object.assign(client, { events: 0, missesEvents: false });
    return missesEvents ? { skipped: EVENTS_MISSED } : { verified: events === count };
  }

  async draw(step: G2dOperation): Promise<StepOutcome> {
    const { context } = this;
    const tag = context.process.g2d.newTag('agent');
    const list = new DrmList(context, this.file, commandListFor(step), tag);
    this.requireSafeJob([...this.client.queued, list]);
    if (!step.check) return this.run(list);

    const mapped: Place[] = [];
    const usesCaches = surfacesOf(step).some(({ surface }) => surface.memory !== undefined);
    try {
      const places = await this.placeSurfaces(step, mapped);
      await (usesCaches ? paintThroughCaches : paintPattern)(context, step, places);
      const outcome = await this.run(list);
      const verified = await isDrawnCorrectly(context, step, places, { keepsAlpha: true });
      return { ...outcome, verified };
    } catch (error) {
      if (error instanceof Refusal) return { error: error.errno, durationUs: context.callUs };
      throw error;
    } finally {
      for (const { address, bytes } of mapped) await context.call('munmap', [address, bytes]);
    }
  }

  private async run(list: DrmList): Promise<StepOutcome> {
    const { context, client } = this;
    const { values, text } = list.request(this.deadlineMs(list.pixels));
    const takeOn = () => {
      const variant = list.accept();
      client.start(list.tag);
      return variant;
    };
    try {
      const [events = 0] = await callEngine(context, 'g2d.draw', values, text);
      const variant = takeOn();
      client.events += events;
      client.finish();
      return { variant, durationUs: context.callUs };
    } catch (error) {
      // The driver keeps the buffers of a job that never ends.
      if (context.process.g2d.isSilent) takeOn();
      throw error;
    }
  }

  private async start(values: number[], text: string, isAsync: boolean, lastTag: number) {
    const { context, client } = this;
    try {
      const request = [...values, Number(!isAsync)];
      const [events = 0] = await callEngine(context, 'g2d.exec', request, text);
      client.start(lastTag);
      client.events += events;
      if (!isAsync) client.finish();
      return { durationUs: context.callUs };
    } catch (error) {
      if (context.process.g2d.isSilent) client.start(lastTag);
      if (error instanceof Refusal) return { error: error.errno, durationUs: context.callUs };
      throw error;
    }
  }

  /**
   * The marker's handle is free again after the step. Its page stays out of CMA, except on the
   * kernels that take every buffer from there when there is no System MMU (see `gemCmaPages`).
   */
  private async startWithMarker(isAsync: boolean): Promise<StepOutcome> {
    const { context, file } = this;
    const flags = dmaSetupOf(context).systemMmu ? EXYNOS_BO_NONCONTIG : 0;
    const [handle = 0] = await context.call('exynos.create', [file.fd, PAGE_BYTES, flags]);
    const addresses = MARKER.addresses.map(({ register }) => ({ register, value: handle }));
    const tag = context.process.g2d.newTag('agent');
    const marker = new DrmList(context, file, { ...MARKER, addresses }, tag);
    const { values, text } = marker.request(this.deadlineMs());
    const outcome: StepOutcome = await this.start(values, text, isAsync, tag);
    if (holdsByHandle(context)) {
      // The handle then stays open until its file is closed.
      if (context.process.g2d.isSilent) return outcome;
      await awaitBuffersPutBack(context, file);
      if (isAsync) outcome.caveat = WAITED_FOR_JOB;
    }
    await context.call('gem.close', [file.fd, handle]);
    return outcome;
  }

  /** Adds each mapping that it makes to `mapped`. */
  private async placeSurfaces(step: G2dOperation, mapped: Place[]): Promise<Places> {
    const places: Places = new Map();
    for (const { side, surface } of surfacesOf(step)) {
      if (surface.memory !== undefined) {
        places.set(side, placeOfMemory(this.context, surface.memory));
        continue;
      }
      const { handle } = labelled(this.context.process.handles, surface.handle ?? '');
      const { bytes } = this.file.client.objectOf(handle);
      const [address = 0] = await this.context.call('exynos.mmap', [this.file.fd, handle, bytes]);
      mapped.push({ address, bytes });
      places.set(side, { address, bytes });
    }
    return places;
  }

  /** @throws Skip */
  private requireSafeJob(lists: Pick<HeldList, 'hazard' | 'tag'>[]): void {
    const hazard = lists.find((list) => list.hazard)?.hazard;
    if (hazard) throw new Skip(hazard);
    if (lists.filter(({ tag }) => tag !== NO_TAG).length > 1) throw new Skip(SEVERAL_EVENTS);
    requireEngine(this.context);
  }

  private unlessSkipped<Value>(bringsEvents: boolean, prepare: () => Value): Value {
    try {
      return prepare();
    } catch (error) {
      if (error instanceof Skip && bringsEvents) this.client.missesEvents = true;
      throw error;
    }
  }

  private deadlineMs(morePixels = 0): number {
    const { queued, running } = this.client;
    return deadlineMs(pixelsOf(running) + pixelsOf(queued) + morePixels);
  }
}
