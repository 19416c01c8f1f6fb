import { CharacterMapper, type CharacterMapName } from './character-map';
import { HexView } from './hex-view';
import { LineStamper, type TimestampMode } from './timestamps';
import type { TimedBytes } from './stream';

/** Every runtime has it, but this folder is compiled without any runtime's types. */
declare const TextEncoder: new () => { encode(text: string): Uint8Array };
const encoder = new TextEncoder();

/** Lays out a console's output as the user wants it: mapped, in hex, or with timestamps. */
export class OutputFormat {
  readonly stamper: LineStamper;
  hexView: HexView | null;
  mapper: CharacterMapper;

  constructor(layout: { isHex?: boolean; timestamps: TimestampMode; maps?: CharacterMapName[] }) {
    this.mapper = new CharacterMapper(layout.maps ?? [], 'in');
    this.stamper = new LineStamper(layout.timestamps);
    this.hexView = layout.isHex ? new HexView() : null;
  }

  format(pieces: TimedBytes[]): Uint8Array {
    const { hexView, mapper, stamper } = this;
    const parts = pieces.flatMap(({ bytes, hostTimeMs }) => {
      const shown = hexView ? encoder.encode(hexView.format(bytes)) : mapper.map(bytes);
      return stamper.stamp(shown, hostTimeMs);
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
