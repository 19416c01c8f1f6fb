import type { BenchEvent, EventType } from '../formats/events';
import type { DataSource } from '../formats/events/run';
import { SOURCES } from '../reading/sources';

export interface Silence {
  source: DataSource;
  detail: string;
}

/** Finds the sources that a board has, and that were switched on, and that reported nothing. */
export class SilentSources {
  private readonly present = new Set<DataSource>();
  private readonly heard = new Set<EventType>();

  add(event: BenchEvent): void {
    if (event.type !== 'source') this.heard.add(event.type);
    else if (event.present) this.present.add(event.source);
    else this.present.delete(event.source);
  }

  list(): Silence[] {
    return [...this.present].flatMap((source) => {
      const { silence } = SOURCES[source];
      if (!silence || silence.without.some((type) => this.heard.has(type))) return [];
      return [{ source, detail: silence.means }];
    });
  }
}
