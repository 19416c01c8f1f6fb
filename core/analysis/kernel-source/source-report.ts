import { formatCount } from '../../base/units';
import type { BenchEvent } from '../../formats/events';
import { quoteLine, type Quote } from '../evidence/quote';
import type { Conclusions } from '../diagnosis/diagnosis';
import { placeOf } from '../diagnosis/finding-text';
import { frameIn } from './code-references';
import { formatPlace, type LineSource, type SourcePlace } from './source-place';

const MAX_FRAMES = 500;

export interface SourceReport {
  /** The tree's version: "6.12.3". */
  version: string;
  errorLines: { count: number; found: number };
  /** Each distinct line of a backtrace, with its places, innermost first. */
  frames: (Quote & { places: SourcePlace[] })[];
  /** What limits the answers: another version, or no vmlinux. */
  remarks: string[];
}

/** Gathers the lines of a log that are worth looking up in a kernel tree, and reports on them. */
export class SourceQuestions {
  private readonly frames = new Map<string, Quote>();
  private readonly versions = new Set<string>();

  add(event: BenchEvent): void {
    if (event.type === 'kernel.info' && event.version) this.versions.add(event.version);
    if (event.type !== 'log.line' || this.frames.size >= MAX_FRAMES) return;
    if (!event.text.includes('+0x') || !frameIn(event.text)) return;
    const quote = quoteLine(event);
    if (!this.frames.has(quote.text)) this.frames.set(quote.text, quote);
  }

  texts(conclusions: Conclusions): string[] {
    return [...quotesIn(conclusions).map(({ text }) => text), ...this.frames.keys()];
  }

  /** Also sets `source` on the findings' evidence and on the error lines. */
  report(
    conclusions: Conclusions,
    sources: Map<string, LineSource>,
    version: string,
  ): SourceReport {
    for (const quote of quotesIn(conclusions)) {
      const { kind, places = [] } = sources.get(quote.text) ?? {};
      // The further places of a frame are its callers, and not other candidates.
      const candidates = kind === 'frame' ? places.slice(0, 1) : places;
      if (candidates.length) quote.source = candidates.map(formatPlace);
    }
    const { errorLines } = conclusions;
    const frames = [...this.frames.values()].map((quote) => ({
      quote,
      ...sources.get(quote.text),
    }));
    const otherVersions = [...this.versions].filter(
      (one) => /^[\d.]*\d/.exec(one)?.[0] !== version,
    );
    const remarks = [
      ...otherVersions.map(
        (one) => `The log is from Linux ${one}, so source lines may be missing or wrong.`,
      ),
      ...frames.flatMap(({ problem }) => problem ?? []),
    ];
    return {
      version,
      errorLines: {
        count: errorLines.length,
        found: errorLines.filter((one) => one.source).length,
      },
      frames: frames.map(({ quote, places = [] }) => ({ ...quote, places })),
      remarks: [...new Set(remarks)],
    };
  }
}

/** Evidence without a line is a sentence of ours, which the kernel never printed. */
function quotesIn({ findings, errorLines }: Conclusions): Quote[] {
  const evidence = findings.flatMap((finding) => finding.evidence);
  return [...evidence.filter(({ line }) => line !== undefined), ...errorLines];
}

export function sourceReportText({ version, errorLines, frames, remarks }: SourceReport): string {
  const { count, found } = errorLines;
  const placed = frames.flatMap((frame) => {
    const places = frame.places.map((place, index) => {
      const label = index ? 'inlined at' : 'at';
      return `       ${label} ${formatPlace(place)}${place.function ? ` (${place.function})` : ''}`;
    });
    return places.length ? [`   ${placeOf(frame)}: ${frame.text}`, ...places] : [];
  });
  return [
    `The tree of Linux ${version} has the source of ${found} of ${formatCount(count, 'error line')}.`,
    ...remarks,
    ...(placed.length ? ['Backtraces:', ...placed] : []),
  ].join('\n');
}
