// The format is described in trace-cmd.dat.v6(5) and trace-cmd.dat.v7(5).
import { ByteReader, inMemory, TraceDatDamage, type RandomAccess } from './byte-reader';
import { blockReaderFor, type BlockReader } from './compression';

const MAGIC_BYTES = 10;
const COMPRESSED_SECTION = 1;
const MAX_CPUS = 8192;
const NS_PER_US = 1000n;

const OPTION = {
  done: 0,
  date: 1,
  cpuStatistics: 2,
  buffer: 3,
  traceClock: 4,
  offset: 7,
  cpuCount: 8,
  tscToNs: 14,
  headers: 16,
  ftraceFormats: 17,
  eventFormats: 18,
  symbols: 19,
  strings: 20,
  tasks: 21,
  textBuffer: 22,
};

export interface CpuData {
  cpu: number;
  offset: number;
  bytes: number;
}

/** The ring buffers of one trace instance. The main instance has the empty name. */
export interface Instance {
  name: string;
  clock: string;
  pageBytes: number;
  isCompressed: boolean;
  cpus: CpuData[];
}

/** Everything in a trace.dat but its events, and where those lie. */
export class Contents {
  isBigEndian = false;
  cpuCount = 0;
  /** The text of `events/header_page`. */
  pageHeader = '';
  /** The text of each event's `format` file. */
  readonly formats: string[] = [];
  /** The text of `saved_cmdlines`, `printk_formats` and each CPU's `stats`. */
  tasks = '';
  strings = '';
  readonly cpuStatistics: string[] = [];
  /** The text of /proc/kallsyms, which is large and seldom needed. */
  readSymbols = () => '';
  readonly instances: Instance[] = [];
  /** A latency tracer's trace is stored as text. */
  textBuffer: (Omit<CpuData, 'cpu'> & { isCompressed: boolean }) | null = null;
  timeOffsetNs = 0n;
  tscToNs: { multiplier: bigint; shift: bigint } | null = null;
  readBlock: BlockReader = blockReaderFor('none');
  private pageBytes = 0;
  private clock = '';

  constructor(private readonly file: RandomAccess) {
    const reader = this.readerAt(MAGIC_BYTES, 'its header');
    const version = reader.name();
    if (version !== '6' && version !== '7') {
      throw new TraceDatDamage(`its version is "${version}", and only 6 and 7 are read`);
    }
    // The second byte is the size of a long in user space, which need not be the kernel's.
    this.isBigEndian = reader.isBigEndian = reader.bytes(2)[0] === 1;
    this.pageBytes = reader.u32();
    if (version === '6') this.readVersion6(reader);
    else this.readVersion7(reader);
  }

  readerAt(offset: number, part: string): ByteReader {
    return new ByteReader(this.file, offset, this.isBigEndian, part);
  }

  /** The parts follow each other in a fixed order. */
  private readVersion6(reader: ByteReader): void {
    this.readHeaders(reader);
    reader.part = 'its event formats';
    this.readFormats(reader);
    this.readSystems(reader);
    reader.part = 'its list of kernel symbols';
    const symbolsAt = reader.offset;
    this.readSymbols = () => readSizedText(this.readerAt(symbolsAt, 'its list of kernel symbols'));
    reader.skip(reader.u32());
    reader.part = 'its header';
    this.strings = readSizedText(reader);
    this.tasks = reader.text(reader.u64());
    this.cpuCount = checkCpuCount(reader.u32());

    const buffers = [];
    let heading = reader.name().trim();
    if (heading === 'options') {
      for (let id = reader.u16(); id !== OPTION.done; id = reader.u16()) {
        const data = reader.bytes(reader.u32());
        if (id === OPTION.buffer) buffers.push(this.readerOf(data, 'its options'));
        else this.readCommonOption(id, data);
      }
      heading = reader.name().trim();
    }
    if (heading === 'latency') {
      const { offset } = reader;
      this.textBuffer = { offset, bytes: this.file.size - offset, isCompressed: false };
      return;
    }
    if (heading !== 'flyrecord') throw new TraceDatDamage('the index of its events is missing');
    this.readIndex6(reader, '');
    for (const buffer of buffers) {
      const index = this.readerAt(buffer.u64(), 'the index of its events');
      const name = buffer.name();
      // An instance's index lies after the main one's events, so a cut takes it first.
      if (index.offset >= this.file.size) this.addMissingInstance(name);
      else {
        index.expect('flyrecord');
        this.readIndex6(index, name);
      }
    }
  }

  private readIndex6(reader: ByteReader, name: string): void {
    reader.part = 'the index of its events';
    const cpus = Array.from({ length: this.cpuCount }, (_, cpu) => {
      return { cpu, offset: reader.u64(), bytes: reader.u64() };
    });
    const clock = this.clock && activeClock(reader.text(reader.u64()));
    this.instances.push({ name, clock, pageBytes: this.pageBytes, isCompressed: false, cpus });
  }

  private addMissingInstance(name: string): void {
    const cpus = [{ cpu: 0, offset: this.file.size, bytes: this.pageBytes }];
    this.instances.push({ name, clock: '', pageBytes: this.pageBytes, isCompressed: false, cpus });
  }

  /** Options say where each part lies. They come in a chain of sections. */
  private readVersion7(header: ByteReader): void {
    this.readBlock = blockReaderFor(header.name());
    header.name();
    const visited = new Set<number>();
    for (let offset = header.u64(); offset !== 0 && !visited.has(offset);) {
      visited.add(offset);
      const reader = this.section(offset, 'its table of contents');
      for (let id = reader.u16(); id !== OPTION.done; id = reader.u16()) {
        this.readOption7(id, reader.bytes(reader.u32()));
      }
      reader.u32();
      offset = reader.u64();
    }
    if (!this.instances.length && !this.textBuffer) {
      throw new TraceDatDamage('the index of its events is missing');
    }
  }

  private readOption7(id: number, data: Buffer): void {
    const option = this.readerOf(data, 'its table of contents');
    const section = (part: string) => this.section(option.u64(), part);
    switch (id) {
      case OPTION.headers:
        return this.readHeaders(section('its header'));
      case OPTION.ftraceFormats:
        return this.readFormats(section('its event formats'));
      case OPTION.eventFormats:
        return this.readSystems(section('its event formats'));
      case OPTION.symbols:
        this.readSymbols = () => readSizedText(section('its list of kernel symbols'));
        return;
      case OPTION.strings:
        this.strings = readSizedText(section('its list of strings'));
        return;
      case OPTION.tasks: {
        const reader = section('its list of tasks');
        this.tasks = reader.text(reader.u64());
        return;
      }
      case OPTION.cpuCount:
        this.cpuCount = option.u32();
        return;
      case OPTION.buffer:
        return this.readIndex7(option);
      case OPTION.textBuffer: {
        const { reader, isCompressed, bytes } = this.sectionHeader(option.u64(), 'its events');
        this.textBuffer = { offset: reader.offset, bytes, isCompressed };
        return;
      }
      default:
        return this.readCommonOption(id, data);
    }
  }

  private readIndex7(option: ByteReader): void {
    const { isCompressed } = this.sectionHeader(option.u64(), 'its events');
    const [name, clock, pageBytes] = [option.name(), option.name(), option.u32()];
    const cpus = Array.from({ length: checkCpuCount(option.u32()) }, () => {
      return { cpu: option.u32(), offset: option.u64(), bytes: option.u64() };
    });
    this.instances.push({ name, clock, pageBytes, isCompressed, cpus });
  }

  private readCommonOption(id: number, data: Buffer): void {
    const text = data.toString().replace(/\0[^]*/, '');
    if (id === OPTION.date) this.timeOffsetNs += parseInteger(text) * NS_PER_US;
    else if (id === OPTION.offset) this.timeOffsetNs += parseInteger(text);
    else if (id === OPTION.cpuStatistics) this.cpuStatistics.push(text);
    else if (id === OPTION.traceClock) this.clock = activeClock(text) || 'local';
    else if (id === OPTION.tscToNs) {
      const option = this.readerOf(data, 'its options');
      const [multiplier, shift] = [BigInt(option.u32()), BigInt(option.u32() % 64)];
      if (multiplier) this.tscToNs = { multiplier, shift };
    }
  }

  private sectionHeader(offset: number, part: string) {
    const reader = this.readerAt(offset, part);
    reader.u16();
    const isCompressed = (reader.u16() & COMPRESSED_SECTION) !== 0;
    reader.u32();
    return { reader, isCompressed, bytes: reader.u64() };
  }

  private section(offset: number, part: string): ByteReader {
    const { reader, isCompressed } = this.sectionHeader(offset, part);
    return isCompressed ? this.readerOf(this.readBlock(reader), part) : reader;
  }

  private readerOf(data: Buffer, part: string): ByteReader {
    return new ByteReader(inMemory(data), 0, this.isBigEndian, part);
  }

  private readHeaders(reader: ByteReader): void {
    reader.expect('header_page');
    this.pageHeader = reader.text(reader.u64());
    reader.expect('header_event');
    reader.skip(reader.u64());
  }

  private readSystems(reader: ByteReader): void {
    for (let systems = reader.u32(); systems > 0; systems--) {
      reader.name();
      this.readFormats(reader);
    }
  }

  private readFormats(reader: ByteReader): void {
    for (let formats = reader.u32(); formats > 0; formats--) {
      this.formats.push(reader.text(reader.u64()));
    }
  }
}

function readSizedText(reader: ByteReader): string {
  return reader.text(reader.u32());
}

function checkCpuCount(count: number): number {
  if (count > MAX_CPUS) throw new TraceDatDamage('its number of CPUs is damaged');
  return count;
}

/** "local global [mono] boot" → "mono" */
function activeClock(text: string): string {
  return /\[([\w-]+)\]/.exec(text)?.[1] ?? '';
}

function parseInteger(text: string): bigint {
  const [, sign, digits = '0'] = /^(-?)(0x[\da-f]+|\d+)$/i.exec(text.trim()) ?? [];
  return sign ? -BigInt(digits) : BigInt(digits);
}
