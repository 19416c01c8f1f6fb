import { remember } from '#core/base/bounded-map';
import type { EventSink } from '#core/formats/events/index';
import { NS_PER_US } from '#core/reading/time';
import { detach } from '#core/base/text/detach';
import { nameOfProcess } from './address-spaces';
import type { AddressSpace, AddressSpaces, GpuBuffer } from './address-spaces';
import type { JobOwners } from './job-owners';

/** probe/README.md gives the kinds and their values. */
const REPORT = /^origen-lima (\w+)((?: [\da-f]+)+)(?: :(.*))?$/;

interface LimaFile {
  space: AddressSpace;
  buffersByHandle: Map<number, GpuBuffer>;
  /** By the number of each job that has not ended, the closed buffers that it keeps mapped. */
  openJobs: Map<number, GpuBuffer[]>;
  isReleased: boolean;
}

/** Makes mappings of the follower's reports, which tell of one command's ioctls. */
export class IoctlReader {
  private readonly files = new Map<number, LimaFile>();

  /** @param owners Missing where the kernel does not trace lima's jobs. */
  constructor(
    private readonly spaces: AddressSpaces,
    private readonly owners: JobOwners | undefined,
    private readonly onEvent: EventSink,
  ) {}

  read(text: string): void {
    const [, kind, numbers = '', name = ''] = REPORT.exec(text) ?? [];
    const [timeNs = 0, id = 0, ...values] = numbers
      .trim()
      .split(' ')
      .map((digits) => parseInt(digits, 16));
    const timeUs = timeNs / NS_PER_US;
    const file = this.files.get(id);
    if (kind === 'open') this.open(id, nameOfProcess(detach(name), values[0] ?? 0));
    else if (kind === 'lost') this.reportLoss(timeUs);
    else if (file && kind === 'release') this.release(id, file, timeUs);
    else if (file && kind === 'submit') this.submit(file, values);
    else if (file && kind) this.changeBuffer(file, kind, values, timeUs);
  }

  private open(id: number, process: string): void {
    const space = this.spaces.open(process);
    const file = { space, buffersByHandle: new Map(), openJobs: new Map(), isReleased: false };
    remember(this.files, id, file);
  }

  private changeBuffer(file: LimaFile, kind: string, values: number[], timeUs: number): void {
    const [handle = 0, value = 0, flags = 0] = values;
    const buffer = file.buffersByHandle.get(handle);
    if (kind === 'create') file.buffersByHandle.set(handle, { bytes: value, flags });
    // Importing a buffer that the file already has gives the same handle again.
    if (kind === 'import' && !buffer && value) file.buffersByHandle.set(handle, { bytes: value });
    if (kind === 'info' && buffer) file.space.place(buffer, handle, value, timeUs);
    if (kind === 'close' && buffer) {
      file.buffersByHandle.delete(handle);
      const keptByJob = file.openJobs.get(value);
      if (keptByJob) keptByJob.push(buffer);
      else file.space.unmap(buffer, timeUs);
    }
  }

  private submit(file: LimaFile, [tid = 0, number = 0]: number[]): void {
    const { space, openJobs } = file;
    this.owners?.announce(tid, {
      space: space.name,
      onQueued: () => remember(openJobs, number, []),
      onEnd(timeUs) {
        for (const buffer of openJobs.get(number) ?? []) space.unmap(buffer, timeUs);
        openJobs.delete(number);
        if (file.isReleased && !openJobs.size) space.unmapAll(timeUs);
      },
    });
  }

  /** Where jobs are not traced, nothing says when the last one lets go of its buffers. */
  private release(id: number, file: LimaFile, timeUs: number): void {
    this.files.delete(id);
    file.isReleased = true;
    if (this.owners && !file.openJobs.size) file.space.unmapAll(timeUs);
  }

  private reportLoss(timeUs: number): void {
    const reason = 'The program changed its GPU mappings faster than the link could report them';
    this.onEvent({ type: 'gap', timeUs, durationUs: 0, reason, lostEvents: null });
  }
}
