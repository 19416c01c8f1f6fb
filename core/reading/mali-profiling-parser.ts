import type { EventSink } from '../formats/events';
import { NS_PER_US } from './time';
import { isMaliEventId, MaliCores } from './mali-cores';

/** Nanoseconds, the event's id and five words of data; `events_human_readable` adds a comment. */
const EVENT_LINE = /^[\s>]*(\d{1,20})\s+(\d{1,10})((?:\s+\d{1,10}){5})\s*(?:#|$)/;

export interface MaliProfilingOptions {
  /**
   * The dump's time that becomes 0. By default, times since boot are kept, and wall-clock times
   * count from the first event.
   */
  originNs?: bigint;
}

/** Reads `mali/profiling/events`, as ARM's driver writes it in debugfs. */
export class MaliProfilingParser {
  private readonly cores: MaliCores;
  private originNs: bigint | undefined;
  private line = 0;

  constructor(onEvent: EventSink, options: MaliProfilingOptions = {}) {
    this.cores = new MaliCores(onEvent);
    this.originNs = options.originNs;
  }

  /** Returns whether the line was a profiling event. */
  pushLine(text: string, lineNumber = this.line + 1): boolean {
    this.line = lineNumber;
    const [, stamp, id, data] = EVENT_LINE.exec(text) ?? [];
    if (!stamp || !data || !isMaliEventId(Number(id))) return false;

    const timeNs = BigInt(stamp);
    this.originNs ??= timeNs > Number.MAX_SAFE_INTEGER ? timeNs : 0n;
    const timeUs = Number(timeNs - this.originNs) / NS_PER_US;
    const words = data.trim().split(/\s+/).map(Number);
    this.cores.pushEvent(Number(id), words, { timeUs, line: lineNumber });
    return true;
  }

  /** Ends one dump. Jobs that were still running are dropped, as their end is not in the next. */
  flush(): void {
    this.cores.forget();
  }
}
