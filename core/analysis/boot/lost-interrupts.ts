import type { LogLine } from '../../formats/events';
import { quoteLine, type Quote } from '../evidence/quote';

const TIMEOUT = /^(mmc\d+): [Tt]imeout waiting for hardware/;
const STATUS = /\bInt stat: 0x([\da-f]{8})/;
/** The dump of an SDHCI's registers has its status within this many lines of the timeout. */
const LINES_TO_STATUS = 16;
/** Command Complete, Transfer Complete and Error: the driver waits for one of these. */
const FINISHED = 0x8003;

/** SD controllers that had raised the interrupt for which their driver waited in vain. */
export class LostInterrupts {
  /** The timeout, and the status that shows the interrupt. */
  readonly byDevice = new Map<string, Quote[]>();
  private readonly hosts = new Set<string>();
  private open: { host: string; timeout: Quote; linesLeft: number } | null = null;

  /** @param bootLines Gives the boot so far, in which the controller behind "mmc0" is announced. */
  constructor(private readonly bootLines: () => Quote[]) {}

  get isInDump(): boolean {
    return this.open !== null;
  }

  addLine(line: LogLine): void {
    if (this.open) this.addDumpLine(this.open, line);
    if (line.isQuiet || !line.text.startsWith('mmc')) return;
    const host = TIMEOUT.exec(line.text)?.[1];
    if (!host || this.hosts.has(host)) return;
    this.open = { host, timeout: quoteLine(line), linesLeft: LINES_TO_STATUS };
  }

  private addDumpLine(open: NonNullable<typeof this.open>, line: LogLine): void {
    const status = STATUS.exec(line.text)?.[1];
    if (status || --open.linesLeft === 0) this.open = null;
    if (!status || !(parseInt(status, 16) & FINISHED)) return;
    this.hosts.add(open.host);
    this.byDevice.set(this.deviceOf(open.host), [open.timeout, quoteLine(line)]);
  }

  private deviceOf(host: string): string {
    const start = `${host}: SDHCI controller on `;
    const announcement = this.bootLines().find(({ text }) => text.startsWith(start));
    return /\[(\S+)\]/.exec(announcement?.text ?? '')?.[1] ?? host;
  }
}
