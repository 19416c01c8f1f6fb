import type { RegisterFile } from '#core/formats/g2d-lists/register-file';
import { pixelBytes, type Window } from '#core/formats/g2d-lists/surface';
import type { TimingName } from '#core/formats/profile/schema';
import { US_PER_MS } from '#core/base/units';
import type { Machine } from '../../engine/machine';
import type { Random } from '../../engine/random';
import type { Timer } from '../../engine/scheduler';
import type { BusMaster } from '../bus-master';
import { draw } from './draw';

/** The clock is gated this long after the last job. */
const AUTOSUSPEND_US = 2000 * US_PER_MS;
const START_JITTER = 0.15;

export interface Blit {
  registers: RegisterFile;
  onDone?: () => void;
}

/** Blits that run back to back. `onEnd` is called once, also if the job is cancelled. */
export interface Job {
  blits: Blit[];
  onEnd: () => void;
}

/** The G2D hardware and the queue in front of it. Pixels change as each blit ends. */
export class G2dEngine {
  /** The first is running. */
  private readonly jobs: Job[] = [];
  private readonly random: Random;
  private activity: Timer | null = null;
  private lastBusyUs = -Infinity;

  constructor(
    private readonly machine: Machine,
    readonly master: BusMaster,
    private readonly clockMhz: number,
  ) {
    this.random = machine.random.fork('g2d');
  }

  isRunning(job: Job): boolean {
    return this.jobs[0] === job;
  }

  submit(job: Job): void {
    if (this.jobs.push(job) === 1) this.start(job);
  }

  /** Submits blits and blocks until they are done. */
  run(blits: Blit[]): void {
    let hasEnded = false;
    this.submit({ blits, onEnd: () => (hasEnded = true) });
    this.machine.scheduler.runUntil(() => hasEnded);
  }

  /** Takes a job off the queue, or resets the engine if it is running. */
  cancel(job: Job): void {
    if (this.isRunning(job)) {
      this.activity?.cancel();
      this.end(job);
    } else if (this.jobs.includes(job)) {
      this.jobs.splice(this.jobs.indexOf(job), 1);
      job.onEnd();
    }
  }

  private start(job: Job): void {
    const { profile, scheduler, nowUs } = this.machine;
    const { g2dJobUs, g2dResumeUs } = profile.timing;
    const resumeUs = nowUs - this.lastBusyUs > AUTOSUSPEND_US ? g2dResumeUs.value : 0;
    const delayUs = this.random.jitter(g2dJobUs.value + resumeUs, START_JITTER);
    this.activity = scheduler.after(delayUs, () => this.runBlit(job, 0));
  }

  private runBlit(job: Job, index: number): void {
    const blit = job.blits[index];
    if (!blit) return this.end(job);
    const { registers } = blit;
    const drawn = notInverted(registers.window('DST'));
    const readBytes = registers.readsSource ? pixelBytes(notInverted(registers.window('SRC'))) : 0;
    const cyclesPerPixel = this.machine.profile.timing[paceOf(registers)].value;
    this.activity = this.machine.bus.transfer({
      master: this.master.names.device,
      bytes: readBytes + pixelBytes(drawn) * (registers.blends ? 2 : 1),
      minimumUs: (drawn.width * drawn.height * cyclesPerPixel) / this.clockMhz,
      onDone: () => {
        draw(registers, this.master);
        blit.onDone?.();
        this.runBlit(job, index + 1);
      },
    });
  }

  private end(job: Job): void {
    this.jobs.shift();
    this.lastBusyUs = this.machine.nowUs;
    if (this.jobs[0]) this.start(this.jobs[0]);
    job.onEnd();
  }
}

function notInverted(window: Window): Window {
  return { ...window, width: Math.max(0, window.width), height: Math.max(0, window.height) };
}

function paceOf(registers: RegisterFile): TimingName {
  if (registers.blends) return 'g2dBlendCyclesPerPixel';
  if (!registers.readsSource) return 'g2dFillCyclesPerPixel';
  return registers.scale ? 'g2dScaleCyclesPerPixel' : 'g2dCopyCyclesPerPixel';
}
