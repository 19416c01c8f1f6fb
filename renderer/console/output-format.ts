import { CharacterMapper } from '#core/reading/console/character-map';
import { HexView } from '#core/reading/console/hex-view';
import type { TimedBytes } from '#core/reading/console/stream';
import { LineStamper } from '#core/reading/console/timestamps';
import type { Display } from './console-store';

const encoder = new TextEncoder();

/** Lays out one stream of output as the user wants it: as it is, in hex, or with timestamps. */
export class OutputFormat {
  private readonly stamper: LineStamper;
  private readonly hexView: HexView | null;
  private readonly mapper: CharacterMapper;

  constructor({ isHex, timestamps, maps }: Display) {
    this.mapper = new CharacterMapper(maps, 'in');
    this.stamper = new LineStamper(timestamps);
    this.hexView = isHex ? new HexView() : null;
  }

  format(pieces: TimedBytes[]): Uint8Array {
    const parts = pieces.flatMap(({ bytes, hostTimeMs }) => {
      const shown = this.hexView
        ? encoder.encode(this.hexView.format(bytes))
        : this.mapper.map(bytes);
      return this.stamper.stamp(shown, hostTimeMs);
    });
    return joined(parts.map((part) => (typeof part === 'string' ? encoder.encode(part) : part)));
  }
}

function joined(parts: Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}
