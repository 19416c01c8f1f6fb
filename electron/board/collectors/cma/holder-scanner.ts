import { withResolvers } from '#core/base/with-resolvers';
import { NS_PER_US } from '#core/reading/time';
import type { NativeAgent } from '../../agent/native-agent';

/** How far a scan looks. Each depth includes those before it. */
export const DEPTH = { fdsAndMappings: 0, exynosHandles: 1, limaHandles: 2 } as const;
export type Depth = (typeof DEPTH)[keyof typeof DEPTH];

/** The agent's file is deleted once it runs, so a command reaches it as its own parent's program. */
const COMMAND = 'exec /proc/$PPID/exe watch-holders';
const FIRST_SIGNAL = 40;

/** One thing that the scanner found. probe/README.md lists the kinds and their values. */
export interface ScanLine {
  kind: string;
  values: number[];
  text: string;
}

export interface Scan {
  startUs: number;
  endUs: number;
  cpuUs: number;
  lines: ScanLine[];
}

function parseValues(words: string): number[] {
  return words
    .split(' ')
    .slice(1)
    .map((hex) => parseInt(hex, 16));
}

/** Puts whole scans together from the scanner's output, which has only the lines that came or went. */
export class ScanReader {
  private readonly lines = new Map<string, ScanLine>();
  private isCut = false;

  /** @returns The scan that this line ends. */
  push(line: string): Scan | null {
    const [, hash, kind = '', words = '', text = ''] =
      /^\+(\w+) ([\w-]+)([ \w]*) :(.*)$/s.exec(line) ?? [];
    if (hash) this.lines.set(hash, { kind, values: parseValues(words), text });
    if (line.startsWith('-')) this.lines.delete(line.slice(1));
    if (line === 'cut') this.isCut = true;
    if (!line.startsWith('end ')) return null;

    const [startUs = 0, endUs = 0, cpuUs = 0] = parseValues(line).map((ns) => ns / NS_PER_US);
    const cut = this.isCut ? [{ kind: 'cut', values: [], text: '' }] : [];
    this.isCut = false;
    return { startUs, endUs, cpuUs, lines: [...this.lines.values(), ...cut] };
  }
}

/** The agent's second process, which looks through all the others whenever it is signalled. */
export class HolderScanner {
  hasEnded = false;
  private readonly reader = new ScanReader();
  private readonly ready = withResolvers<number>();
  private onScan: ((scan: Scan | null) => void) | undefined;

  constructor(private readonly agent: NativeAgent) {
    const job = agent.run(COMMAND, (line) => this.receive(line));
    const end = () => {
      this.hasEnded = true;
      this.ready.resolve(0);
      this.onScan?.(null);
    };
    job.then(end, end);
  }

  /** One at a time. Null once the scanner or the agent has ended. */
  async scan(depth: Depth): Promise<Scan | null> {
    const pid = await this.ready.promise;
    if (this.hasEnded) return null;
    const scanned = new Promise<Scan | null>((resolve) => (this.onScan = resolve));
    await this.agent.call('program.signal', [pid, FIRST_SIGNAL + depth]).catch(() => null);
    return scanned;
  }

  private receive(line: string): void {
    if (line.startsWith('ready ')) return this.ready.resolve(parseValues(line)[0]!);
    const scan = this.reader.push(line);
    if (scan) this.onScan?.(scan);
  }
}
