import { releaseAtLeast } from '#core/base/kernel-release';
import type { LedgerObject } from '#core/capture/buffers/ledger';
import { findExecutionHazard, findSubmissionHazard } from '#core/formats/g2d-lists/hazards';
import { RegisterFile } from '#core/formats/g2d-lists/register-file';
import type { PoolKey } from '#core/formats/g2d-lists/userptr-pool';
import { USERPTR_FLAG } from '#core/formats/g2d-registers';
import { alignUp, PAGE_BYTES } from '#core/base/units';
import type { AddressWrite, CommandList } from '#core/formats/workload/media-steps';
import type { ClientFile } from '../../open-files';
import { Skip, type StepContext } from '../../step-context';
import { labelled } from '../memory-steps';
import { requireHarmlessUserptrs } from './early-driver';
import { wordsText } from './engine';

type Userptr = PoolKey<number>;

const NULL_ADDRESS = 0;
/** The leak came with the change to refcount_t: https://git.kernel.org/torvalds/c/8c27cc5b90ed */
const STAYS_PINNED =
  'Since Linux 5.15, the driver never unpins a userptr that is outside its 64 MiB pool, or that ' +
  'is displaced by one of another size.';

/** On a board it is the kernel that pins and unpins. */
const unseenPin = () => ({ unmap() {} });

/** A command list with the agent's numbers in place of its labels. */
export class DrmList {
  /** Why it must never be run, or null. */
  readonly hazard: string | null;
  readonly pixels: number;
  private readonly userptrs = new Map<AddressWrite, Userptr>();
  private readonly objects = new Map<AddressWrite, LedgerObject>();
  private readonly handles: number[] = [];
  private readonly words: number[];

  /** @throws Skip if merely handing it over would harm the board. */
  constructor(
    private readonly context: StepContext,
    private readonly file: ClientFile,
    private readonly list: CommandList,
    /** The tag of the list's event, or 0 if it has none. */
    readonly tag: number,
  ) {
    const harm = findSubmissionHazard(list);
    if (harm) throw new Skip(harm);
    this.words = [
      ...list.registers.flatMap(({ register, value }) => [register, value]),
      ...list.addresses.flatMap((address) => this.resolve(address)),
    ];
    const { board, process } = context;
    if (this.userptrs.size > 0) requireHarmlessUserptrs(context);
    const pinned = [...this.userptrs.values()].filter(({ address }) => address !== NULL_ADDRESS);
    if (releaseAtLeast(board.kernel, 5, 15) && process.g2d.pool.wouldSpill(file, pinned)) {
      throw new Skip(STAYS_PINNED);
    }
    this.hazard = findExecutionHazard(list, {
      hasSystemMmu: board.g2dHasSystemMmu,
      bytesOf: (address) =>
        (this.userptrs.get(address) ?? this.objects.get(address))?.bytes ?? null,
    });
    const { width, height } = new RegisterFile(list.registers).window('DST');
    this.pixels = Math.max(0, width) * Math.max(0, height);
  }

  /** The arguments and text that probe/src/steps/g2d.c takes. */
  request(deadlineMs: number): { values: number[]; text: string } {
    const { registers, addresses } = this.list;
    const values = [this.file.fd, this.tag, deadlineMs, registers.length, addresses.length];
    return { values, text: wordsText(this.words) };
  }

  /** Records that the driver has queued it, and returns its variant. */
  accept(): string {
    const { file, hazard, tag, pixels, handles } = this;
    const { g2d } = this.context.process;
    const releases = [...this.objects.values()].map((object) => object.hold('device', 'G2D'));
    // The driver goes through the addresses from the last.
    const uses = [...this.userptrs.values()]
      .reverse()
      .map((one) => g2d.pool.use(file, one, unseenPin));
    releases.push(...uses.map(({ release }) => release));
    g2d.clientOf(file).queued.push({ hazard, tag, pixels, handles, releases });
    if (uses.length === 0) return 'gem';
    return uses.every(({ isHit }) => isHit) ? 'userptr hit' : 'userptr miss';
  }

  private resolve(write: AddressWrite): number[] {
    const { register, handle, memory, bytes, value = 0 } = write;
    if (memory !== undefined) {
      const userptr = this.userptrOf(memory, bytes);
      this.userptrs.set(write, userptr);
      return [register + USERPTR_FLAG, userptr.address, userptr.bytes];
    }
    const { handles } = this.context.process;
    const number = handle === undefined ? value : labelled(handles, handle).handle;
    if (this.file.handles.has(number)) this.objects.set(write, this.file.client.objectOf(number));
    this.handles.push(number);
    return [register, number, 0];
  }

  /**
   * What lies past some memory, or where it once was, may be the agent's own. A null address takes
   * its place, which the driver fails to pin as it would any that is not mapped.
   */
  private userptrOf(label: string, givenBytes: number | undefined): Userptr {
    const { memories, g2d } = this.context.process;
    const { address, bytes, isMapped } = labelled(memories, label);
    const mappedBytes = alignUp(bytes, PAGE_BYTES);
    const userptr = { address, bytes: givenBytes ?? mappedBytes };
    const isOwn = (isMapped && userptr.bytes <= mappedBytes) || g2d.pool.has(this.file, userptr);
    return isOwn ? userptr : { ...userptr, address: NULL_ADDRESS };
  }
}
