import { KIB, US_PER_MS } from '#core/base/units';
import { LOG_LEVEL } from '../../engine/kernel-log';
import type { Program } from '../tty';
import { reserveCma } from './boot-arguments';
import * as lines from './boot-lines';
import { RunningKernel, type KernelOptions } from './running-kernel';

/** Assumed. A profile holds no boot times. */
const STAGE_US = {
  early: 100 * US_PER_MS,
  core: 50 * US_PER_MS,
  drivers: 300 * US_PER_MS,
  root: 150 * US_PER_MS,
  init: 200 * US_PER_MS,
};

/** From the kernel's first line until user space is up. @throws BoardHalted */
export function* bootKernel(options: KernelOptions): Program<RunningKernel> {
  const { tty, printk, bootArguments } = options;
  const { profile, refusedBytes } = reserveCma(options.profile, bootArguments);
  const say = (texts: string[]) => texts.forEach((text) => printk.info(text));

  say(lines.greeting(profile));
  say(lines.reservations(profile));
  if (refusedBytes) printk.print(LOG_LEVEL.error, lines.refusedReservation(profile, refusedBytes));
  say([`Kernel command line: ${bootArguments.text}`, lines.memorySummary(profile)]);
  yield* tty.sleep(STAGE_US.early);

  say([lines.processorsUp(profile)]);
  const poolKib = profile.cma.atomicPoolBytes / KIB;
  say([`DMA: preallocated ${poolKib} KiB pool for atomic coherent allocations`]);
  yield* tty.sleep(STAGE_US.core);

  // The System MMUs go on here, under a display that the boot loader may have left running.
  const kernel = new RunningKernel({ ...options, profile });
  yield* kernel.sleep(STAGE_US.drivers);
  say([...lines.drmDrivers(profile), ...lines.vendorGpuDrivers(profile)]);

  const root = bootArguments.value('root');
  if (root && bootArguments.has('rootwait')) say([`Waiting for root device ${root}...`]);
  yield* kernel.sleep(STAGE_US.root);

  const init = bootArguments.value('init') ?? (root ? '/sbin/init' : '/init');
  say([lines.initStarts(profile, init)]);
  yield* kernel.sleep(STAGE_US.init);
  return kernel;
}
