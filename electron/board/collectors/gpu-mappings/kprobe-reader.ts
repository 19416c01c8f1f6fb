import { remember } from '#core/base/bounded-map';
import { detach } from '#core/base/text/detach';
import type { TraceLine } from '#core/reading/trace/trace-line';
import { AGENT_TASK } from '../../agent/install';
import { nameOfProcess } from './address-spaces';
import type { AddressSpace, AddressSpaces, GpuBuffer } from './address-spaces';
import type { JobOwners } from './job-owners';

/**
 * A probe reads only arguments in 32-bit ARM's registers, since the layout of a structure changes with
 * the kernel's version and configuration. Probes fire a few times for each buffer and once for each
 * job, where lima_vm_bo_add and lima_vm_bo_del would fire for every buffer of every job.
 */
export const LIMA_KPROBES = {
  origen_create: { kind: 'p', at: 'lima_gem_create_handle', fetch: 'flags=%r3' },
  origen_open: { kind: 'p', at: 'lima_gem_object_open', fetch: 'bo=%r0 file=%r1 comm=$comm' },
  origen_insert: { kind: 'p', at: 'drm_mm_insert_node_in_range', fetch: 'node=%r1 bytes=%r2' },
  origen_info: { kind: 'p', at: 'lima_gem_get_info', fetch: 'file=%r0 handle=%r1' },
  origen_find: { kind: 'p', at: 'lima_vm_get_va', fetch: 'bo=%r1' },
  origen_va: { kind: 'r', at: 'lima_vm_get_va', fetch: 'va=$retval' },
  origen_remove: { kind: 'p', at: 'drm_mm_remove_node', fetch: 'node=%r0' },
  origen_submit: { kind: 'p', at: 'lima_gem_submit', fetch: 'file=%r0 comm=$comm' },
  origen_release: { kind: 'p', at: 'lima_drm_driver_postclose', fetch: 'file=%r1' },
} as const;

/** The column that the record-tgid option adds. */
const TGID_COLUMN = /\( *(\d+)\) +\[\d+\] /;

interface LimaFile {
  space: AddressSpace;
  /** By the kernel's pointer to each. */
  buffers: Map<number, GpuBuffer>;
}

/** What one thread's earlier probes have said of the call that it is in. */
interface Call {
  flags?: number;
  opening?: { file: LimaFile; bo: number };
  asking?: { file: LimaFile; handle: number; bo?: number };
}

/** Makes mappings of the lines of `LIMA_KPROBES`. It sees every process on the board. */
export class KprobeReader {
  private readonly files = new Map<number, LimaFile>();
  private readonly nodes = new Map<number, { file: LimaFile; bo: number; buffer: GpuBuffer }>();
  private readonly calls = new Map<number, Call>();

  constructor(
    private readonly spaces: AddressSpaces,
    private readonly owners: JobOwners,
  ) {}

  readonly handlers: Record<keyof typeof LIMA_KPROBES, (line: TraceLine) => void> = {
    origen_create: (line) => this.begin(line, { flags: field(line, 'flags') }),
    origen_open: (line) => {
      const file = this.fileOf(line);
      const { flags } = this.end(line);
      if (file) this.begin(line, { flags, opening: { file, bo: field(line, 'bo') } });
    },
    origen_insert: (line) => this.insert(line),
    origen_info: (line) => {
      const file = this.files.get(field(line, 'file'));
      this.begin(line, { asking: file && { file, handle: field(line, 'handle') } });
    },
    origen_find: (line) => {
      const asking = this.calls.get(tidOf(line))?.asking;
      if (asking) asking.bo = field(line, 'bo');
    },
    origen_va: (line) => {
      const { file, handle = 0, bo = NaN } = this.end(line).asking ?? {};
      const buffer = file?.buffers.get(bo);
      if (buffer) file?.space.place(buffer, handle, field(line, 'va'), line.timeUs);
    },
    origen_remove: (line) => this.remove(line),
    origen_submit: (line) => {
      this.owners.announce(tidOf(line), { space: this.fileOf(line)?.space.name ?? null });
    },
    origen_release: (line) => void this.files.delete(field(line, 'file')),
  };

  forget(): void {
    this.calls.clear();
  }

  /** DRM places other things with drm_mm too, so only the node that follows an opening counts. */
  private insert(line: TraceLine): void {
    const { opening, flags } = this.calls.get(tidOf(line)) ?? {};
    if (!opening) return;
    this.end(line);
    // A second handle to a buffer shares its place, and this node is then something else's.
    if (opening.file.buffers.has(opening.bo)) return;
    const buffer = { bytes: field(line, 'bytes'), flags };
    opening.file.buffers.set(opening.bo, buffer);
    remember(this.nodes, field(line, 'node'), { ...opening, buffer });
  }

  /** lima unmaps a buffer once its handle is closed and the last job that uses it has ended. */
  private remove(line: TraceLine): void {
    const pointer = field(line, 'node');
    const node = this.nodes.get(pointer);
    if (!node) return;
    this.nodes.delete(pointer);
    node.file.buffers.delete(node.bo);
    node.file.space.unmap(node.buffer, line.timeUs);
  }

  /**
   * A file is named after the first process that uses it, as an X server opens those of its clients.
   * The agent's are left out: the steps that use them report their own mappings.
   */
  private fileOf(line: TraceLine): LimaFile | undefined {
    const pointer = field(line, 'file');
    const name = line.match(/ comm="(.*)"/)?.[1] ?? 'a process';
    if (!this.files.has(pointer) && name !== AGENT_TASK) {
      const pid = Number(TGID_COLUMN.exec(line.slice(0, line.nameAt))?.[1] ?? tidOf(line));
      const space = this.spaces.open(nameOfProcess(detach(name), pid));
      remember(this.files, pointer, { space, buffers: new Map() });
    }
    return this.files.get(pointer);
  }

  private begin(line: TraceLine, call: Call): void {
    remember(this.calls, tidOf(line), call);
  }

  private end(line: TraceLine): Call {
    const call = this.calls.get(tidOf(line));
    this.calls.delete(tidOf(line));
    return call ?? {};
  }
}

function tidOf(line: TraceLine): number {
  return line.task()?.pid ?? 0;
}

function field(line: TraceLine, name: string): number {
  return Number(line.match(new RegExp(` ${name}=(0x[\\da-f]+)`))?.[1]);
}
