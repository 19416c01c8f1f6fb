import type { Profile } from '#core/formats/profile/schema';
import { US_PER_SECOND } from '#core/base/units';
import type { Release } from '../memory/buffers/counted';
import type { GemObject } from '../memory/drm/gem-object';
import { KernelError } from '../engine/kernel-error';
import type { Machine } from '../engine/machine';
import type { Timer } from '../engine/scheduler';
import type { BusMaster } from './bus-master';
import type { GemAddresses } from './gem-addresses';

const PIXEL_BYTES = 4;

export interface ShowRequest {
  width?: number;
  height?: number;
  keepsReference: boolean;
}

interface Plane {
  address: number;
  bytes: number;
  release?: Release;
}

/**
 * FIMD or the mixer, reading one plane at each vsync. A frame can only fault where the last did not
 * if something was unmapped between them, so only such frames are walked.
 */
export class Display {
  private plane: Plane | null = null;
  private nextScan: Timer | null = null;

  constructor(
    private readonly machine: Machine,
    private readonly mode: NonNullable<Profile['display']>,
    private readonly master: BusMaster,
    private readonly gemAddresses: GemAddresses,
  ) {
    master.space.onUnmapped.listen(() => this.scanAtVsync());
    const { bootFramebuffer: address, width, height } = mode;
    if (address !== undefined) this.latch({ address, bytes: width * height * PIXEL_BYTES });
  }

  /** Blocks until the vsync at which it takes effect. Returns the bytes of one frame. */
  show(object: GemObject, request: ShowRequest): number {
    const { width = this.mode.width, height = this.mode.height, keepsReference } = request;
    const bytes = width * height * PIXEL_BYTES;
    const address = this.gemAddresses.addressOf(object);
    if (address === null || bytes > object.buffer.bytes) throw new KernelError('EINVAL');
    if (!this.master.space.pageTable && object.buffer.segments.length > 1) {
      throw new KernelError('EINVAL');
    }
    const release = keepsReference ? object.hold('device', this.master.names.device) : undefined;
    this.changeAtVsync({ address, bytes, release });
    return bytes;
  }

  /** Blocks until the frame under way has ended. */
  turnOff(): void {
    if (this.plane) this.changeAtVsync(null);
  }

  private changeAtVsync(plane: Plane | null): void {
    // From that vsync on, the old plane is no longer read.
    this.nextScan?.cancel();
    this.nextScan = null;
    this.machine.scheduler.advance(this.untilVsyncUs());
    this.latch(plane);
  }

  private latch(plane: Plane | null): void {
    const previous = this.plane;
    this.plane = plane;
    const demandMBps = ((plane?.bytes ?? 0) * this.mode.refreshHz) / US_PER_SECOND;
    this.machine.bus.setSteadyDemand(this.master.names.device, demandMBps);
    previous?.release?.();
    this.scanAtVsync();
  }

  private scanAtVsync(): void {
    const { plane } = this;
    // A plane that holds its buffer cannot lose its mapping.
    if (!plane || plane.release || this.nextScan) return;
    this.nextScan = this.machine.scheduler.after(this.untilVsyncUs(), () => {
      this.nextScan = null;
      if (this.plane) this.master.touch(this.plane.address, this.plane.bytes);
    });
  }

  /** Vsyncs fall on whole microseconds, counted from boot. */
  private untilVsyncUs(): number {
    const { nowUs } = this.machine;
    const periodUs = US_PER_SECOND / this.mode.refreshHz;
    const nextUs = Math.ceil((Math.floor(nowUs / periodUs) + 1) * periodUs);
    return nextUs - nowUs;
  }
}
