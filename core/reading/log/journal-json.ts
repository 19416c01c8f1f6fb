import { US_PER_SECOND } from '../../base/units';
import { US_DIGITS } from '../time';

/** journalctl puts these in every entry, and the last two survive a choice of fields by jq. */
const JOURNAL_FIELD = /"(?:__CURSOR|__(?:REALTIME|MONOTONIC)_TIMESTAMP|_TRANSPORT|PRIORITY)"\s*:/;
/** `-o json-sse` puts "data: " first, and `-o json-seq` a record separator. */
// eslint-disable-next-line no-control-regex -- that separator
export const ENTRY_START = /^[\s\x1e]*(?:data: )?(?=\{\s*(?:"|$))/;
const ENTRY_END = /\}\s*,?\s*$/;
/** `-o json-pretty` gives each byte of a message a line. */
const MAX_ENTRY_LINES = 100_000;

type Entry = Record<string, unknown>;

export function looksLikeJournalJson(head: string): boolean {
  return JOURNAL_FIELD.test(head) && /"MESSAGE"\s*:/.test(head);
}

/**
 * Turns the entries of `journalctl -o json` and `-o json-pretty` into the lines that `dmesg -r`
 * would print. Any other line passes as it is.
 */
export class JournalJson {
  /** An entry counts as one line however it is laid out, since rules measure distances in lines. */
  lineCount = 0;
  private entryLines: string[] = [];
  private kernelUs = 0;
  /** How long after the kernel printed its last message the journal took it. */
  private lagUs = 0;

  constructor(
    private readonly onLine: (text: string, number: number) => void,
    private readonly onLoss: (reason: string) => void,
  ) {}

  push(text: string): void {
    const start = ENTRY_START.exec(text)?.[0];
    if (start !== undefined) {
      this.flush();
      this.lineCount++;
    } else if (!this.entryLines.length) return this.onLine(text, ++this.lineCount);
    this.entryLines.push(text.slice(start?.length));
    if (ENTRY_END.test(text) || this.entryLines.length > MAX_ENTRY_LINES) this.flush();
  }

  flush(): void {
    const text = this.entryLines.splice(0).join('\n');
    if (!text) return;
    let entry: Entry;
    try {
      entry = JSON.parse(text.replace(/,\s*$/, '')) as Entry;
    } catch {
      return this.onLoss('An entry of the journal is cut short or damaged');
    }
    if (entry.MESSAGE === null) {
      return this.onLoss('The journal left out a long message. Run journalctl with --all');
    }
    const prefix = this.prefixOf(entry);
    for (const line of textOf(entry.MESSAGE).trimEnd().split(/\r?\n/)) {
      this.onLine(prefix + line, this.lineCount);
    }
  }

  private prefixOf(entry: Entry): string {
    const name = textOf(entry.SYSLOG_IDENTIFIER ?? entry._COMM);
    const pid = textOf(entry._PID ?? entry.SYSLOG_PID);
    const isKernel = name === 'kernel' || name === '';
    const priority = numberOf(entry.PRIORITY);
    const level = priority === undefined ? '' : `<${priority}>`;
    const tag = isKernel ? '' : `${name}[${pid || 0}]: `;
    const timeUs = this.timeOf(entry);
    if (timeUs !== undefined) return `${level}[${secondsOf(timeUs)}] ${tag}`;
    const wallUs = numberOf(entry.__REALTIME_TIMESTAMP);
    return `${level}${wallUs ? `${secondsOf(wallUs)} ` : ''}${tag}`;
  }

  /**
   * At boot the journal takes the kernel's messages seconds late, between those of programs. By
   * their own times the clock would step back, which reads as a new boot.
   */
  private timeOf(entry: Entry): number | undefined {
    const takenUs = numberOf(entry.__MONOTONIC_TIMESTAMP);
    const printedUs = numberOf(
      entry._SOURCE_BOOTTIME_TIMESTAMP ?? entry._SOURCE_MONOTONIC_TIMESTAMP,
    );
    if (printedUs === undefined) {
      if (takenUs === undefined || takenUs < this.kernelUs) return takenUs;
      return Math.max(this.kernelUs, takenUs - this.lagUs);
    }
    this.lagUs = Math.max(0, (takenUs ?? 0) - printedUs);
    return (this.kernelUs = printedUs);
  }
}

function secondsOf(us: number): string {
  const fraction = String(us % US_PER_SECOND).padStart(US_DIGITS, '0');
  return `${Math.floor(us / US_PER_SECOND)}.${fraction}`;
}

function numberOf(field: unknown): number | undefined {
  const text = textOf(field);
  return /^\d+$/.test(text) ? Number(text) : undefined;
}

/** A field with unprintable bytes is a list of them, and one that is given twice a list of values. */
function textOf(field: unknown): string {
  if (typeof field === 'string' || typeof field === 'number') return String(field);
  if (!Array.isArray(field)) return '';
  if (!field.every((byte) => typeof byte === 'number')) return textOf(field[0]);
  try {
    return decodeURIComponent(
      field.map((byte) => `%${byte.toString(16).padStart(2, '0')}`).join(''),
    );
  } catch {
    return field.map((byte) => String.fromCharCode(byte)).join('');
  }
}
