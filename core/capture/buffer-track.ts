import type { EventOf } from '../formats/events';
import type { HolderKind } from '../formats/events/memory';
import { TimeSeries } from '../base/series/time-series';

interface Lifetime {
  fromUs: number;
  /** Null while it is still alive. */
  toUs: number | null;
}

export interface BufferHolder extends Lifetime {
  kind: HolderKind;
  holder: string;
}

export interface BufferRecord extends Lifetime {
  buffer: number;
  label: string;
  kind: string;
  bytes: number;
  pfn: number | null;
  holders: BufferHolder[];
}

export function lastsAt({ fromUs, toUs }: Lifetime, timeUs: number): boolean {
  return fromUs <= timeUs && (toUs === null || timeUs < toUs);
}

/** Every buffer, with everyone who ever kept it alive. */
export class BufferTrack {
  readonly records = new Map<number, BufferRecord>();
  readonly aliveBytes = new TimeSeries();
  private bytes = 0;

  create({ timeUs, buffer, label, kind, bytes, pfn }: EventOf<'buffer.create'>): void {
    this.records.set(buffer, {
      buffer,
      label,
      kind,
      bytes,
      pfn,
      fromUs: timeUs,
      toUs: null,
      holders: [],
    });
    this.aliveBytes.push(timeUs, (this.bytes += bytes));
  }

  hold({ timeUs, buffer, kind, holder }: EventOf<'buffer.hold'>): void {
    this.records.get(buffer)?.holders.push({ kind, holder, fromUs: timeUs, toUs: null });
  }

  drop({ timeUs, buffer, kind, holder }: EventOf<'buffer.drop'>): void {
    const held = this.records
      .get(buffer)
      ?.holders.findLast((one) => one.toUs === null && one.kind === kind && one.holder === holder);
    if (held) held.toUs = timeUs;
  }

  free({ timeUs, buffer }: EventOf<'buffer.free'>): void {
    const record = this.records.get(buffer);
    if (record?.toUs !== null) return;
    record.toUs = timeUs;
    for (const holder of record.holders) holder.toUs ??= timeUs;
    this.aliveBytes.push(timeUs, (this.bytes -= record.bytes));
  }
}
