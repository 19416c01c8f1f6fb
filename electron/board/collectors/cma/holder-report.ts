import { bytesToPages, KIB } from '#core/base/units';
import type { BenchEvent, EventOf } from '#core/formats/events/index';
import type { HeldBuffer, HolderKind } from '#core/formats/events/memory';
import type { BufinfoTracker } from '#core/reading/bufinfo';
import { findBuffers, isCmaHeap, liesInCma } from './found-buffers';
import type { CmaLayout, FoundBuffer } from './found-buffers';
import type { Scan } from './holder-scanner';

/** What a scan could not see, by the kind of the line that says so. */
const LIMITS: Record<string, string> = {
  denied: "Other users' processes cannot be read. Log in as root.",
  'no-handles':
    'GEM handles cannot be listed. That needs a login as root, and pidfd_getfd of Linux 5.6 or later.',
  'no-inodes': 'This kernel does not say which dma-buf an fd is. That needs Linux 5.3 or later.',
  cut: 'There are more references to buffers than the agent can list.',
};
const NO_EXPORTER =
  'A dma-buf that only a mapping holds may or may not be CMA. Only dma_buf/bufinfo tells: mount debugfs.';

/** Prints what `parseBootBuffers` reads. */
export const BOOT_BUFFERS_COMMAND =
  "dmesg | grep 'pool for atomic coherent'; cd /sys/class/graphics/fb0 && cat name stride virtual_size";

/** What the kernel takes from CMA for itself as it boots. */
export function parseBootBuffers(text: string): HeldBuffer[] {
  const [, poolKib = 0] = /preallocated (\d+) KiB pool/.exec(text) ?? [];
  const [, stride = 0, height = 0] = /^exynosdrmfb\n(\d+)\n\d+,(\d+)$/m.exec(text) ?? [];
  const buffers = [
    { user: 'the atomic pool', bytes: Number(poolKib) * KIB },
    { user: "the console's framebuffer", bytes: Number(stride) * Number(height) },
  ];
  return buffers
    .filter(({ bytes }) => bytes > 0)
    .map(({ user, bytes }) => ({ id: user, pages: bytesToPages(bytes), pids: [], user }));
}

interface ShownBuffer {
  /** It is not one of bufinfo's, so only a scan sees it come and go. */
  key: string | null;
  holders: Map<string, { kind: HolderKind; pid: number }>;
}

/** Turns one scan after another into events: who holds CMA, and what keeps each buffer alive. */
export class HolderReport {
  /** Buffers that no process was seen to hold, but that a device has: a handle may be the reason. */
  attachedOrphans: number[] = [];
  /** Some CMA is held by lima's handles and nothing else. */
  needsLimaHandles = false;
  private shown = new Map<number, ShownBuffer>();
  private orphans = new Set<number>();
  private keysAtStart: Set<string> | undefined;

  constructor(
    private readonly layout: CmaLayout,
    private readonly bufinfo: BufinfoTracker,
    private readonly options: { hasBufinfo: boolean; isTraced: boolean; boot: HeldBuffer[] },
  ) {}

  /** @param askers Processes that have asked for CMA. The event says which of them still run. */
  read({ lines, startUs, endUs: timeUs }: Scan, askers: ReadonlySet<number>) {
    const found = findBuffers(lines, this.bufinfo.byInode());
    found.sort((a, b) => (a.inode ?? 0) - (b.inode ?? 0));
    this.keysAtStart ??= new Set(found.map(({ key }) => key));
    const inCma = found.filter((buffer) => liesInCma(buffer, this.layout) !== 'no');
    this.needsLimaHandles = inCma.some(({ references }) => references.every((one) => one.isLimas));

    const limits = lines.flatMap(({ kind }) => LIMITS[kind] ?? []);
    const orphans = this.readOrphans(found);
    const buffers = [
      ...this.options.boot,
      ...inCma.map((buffer) => this.heldBufferOf(buffer)),
      ...(limits.length ? [] : orphans),
    ];
    if (inCma.some(isOfUnknownExporter)) limits.push(NO_EXPORTER);
    const processes = lines
      .filter(({ kind }) => kind === 'process')
      .map(({ values: [pid = 0], text: name }) => ({ pid, name }));
    const holderPids = new Set(buffers.flatMap(({ pids }) => pids));
    const holders: EventOf<'cma.holders'> = {
      type: 'cma.holders',
      timeUs,
      durationUs: Math.round(timeUs - startUs),
      processes: processes.filter(({ pid }) => holderPids.has(pid) || askers.has(pid)),
      buffers,
      ...(limits.length > 0 && { limits }),
    };
    const names = new Map(processes.map(({ pid, name }) => [pid, `${name}-${pid}`]));
    return { holders, bufferEvents: this.showReferences(found, names, timeUs) };
  }

  private heldBufferOf(buffer: FoundBuffer): HeldBuffer {
    const { key, bytes, pfn, references } = buffer;
    // A buffer that is mapped twice looks like two, but CMA that is new must have been asked for.
    const isNew = this.options.isTraced && !this.keysAtStart?.has(key);
    const isDoubtful =
      liesInCma(buffer, this.layout) === 'perhaps' && (isNew || isOfUnknownExporter(buffer));
    return {
      ...(pfn === null ? { id: key } : { pfn }),
      pages: bytesToPages(bytes),
      pids: [...new Set(references.map(({ pid }) => pid))],
      ...(isDoubtful && { isDoubtful }),
    };
  }

  /** bufinfo is read at other moments than the processes, so one scan alone proves no orphan. */
  private readOrphans(found: FoundBuffer[]): HeldBuffer[] {
    const inodes = new Set(found.map(({ inode }) => inode));
    const orphans = [...this.bufinfo.byInode()].filter(([inode]) => !inodes.has(inode));
    const lasting = orphans.filter(([inode]) => this.orphans.has(inode));
    this.orphans = new Set(orphans.map(([inode]) => inode));
    this.attachedOrphans = orphans.flatMap(([inode, { devices, exporter }]) => {
      return devices.length && !exporter.startsWith('system') ? inode : [];
    });
    return lasting
      .filter(([, { exporter }]) => isCmaHeap(exporter, this.layout))
      .map(([inode, { bytes, devices }]) => {
        const user = devices[0] ?? 'a dma-buf that no process holds';
        return { id: `inode ${inode}`, pages: bytesToPages(bytes), pids: [], user };
      });
  }

  private showReferences(found: FoundBuffer[], names: Map<number, string>, timeUs: number) {
    const events: BenchEvent[] = [];
    const listed = this.bufinfo.byInode();
    const numberOfKey = new Map([...this.shown].map(([buffer, { key }]) => [key, buffer]));
    const shown = new Map<number, ShownBuffer>();
    for (const one of found) {
      const { inode, bytes, exporter, references } = one;
      const key = inode !== null && this.options.hasBufinfo ? null : one.key;
      let buffer = key === null ? listed.get(inode!)?.buffer : numberOfKey.get(key);
      if (buffer === undefined && key !== null) {
        buffer = this.bufinfo.nextNumber();
        const label = inode === null ? 'GEM buffer' : `dma-buf ${inode}`;
        const kind = exporter ?? (inode === null ? 'exynos' : 'unknown');
        events.push({ type: 'buffer.create', timeUs, buffer, label, kind, bytes, pfn: null });
      }
      if (buffer === undefined) continue;
      const holders = references.map(({ pid, kind, text }) => {
        return [`${names.get(pid)}: ${text}`, { kind, pid }] as const;
      });
      shown.set(buffer, { key, holders: new Map(holders) });
    }

    const report = (type: 'buffer.hold' | 'buffer.drop', from: typeof shown, to: typeof shown) => {
      for (const [buffer, { holders }] of from) {
        for (const [holder, reference] of holders) {
          if (to.get(buffer)?.holders.has(holder)) continue;
          events.push({ type, timeUs, buffer, holder, ...reference });
        }
      }
    };
    report('buffer.hold', shown, this.shown);
    report('buffer.drop', this.shown, shown);
    for (const [buffer, { key }] of this.shown) {
      if (key !== null && !shown.has(buffer)) events.push({ type: 'buffer.free', timeUs, buffer });
    }
    this.shown = shown;
    return events;
  }
}

function isOfUnknownExporter({ inode, exporter, pfn }: FoundBuffer): boolean {
  return inode !== null && exporter === null && pfn === null;
}
