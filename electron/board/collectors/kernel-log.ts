import { LogParser } from '#core/reading/log-parser';
import { SourceUnavailable, type Collector, type CollectorContext } from './collector';
import { StampedSource } from './stamped-source';

/** The lines of one report follow each other more closely than this. */
const PAUSE_MS = 40;
/** Priority, sequence number, microseconds. */
const RECORD = /^\d+,(\d+),(\d+)[,;]/;

export async function collectKernelLog(context: CollectorContext): Promise<Collector> {
  const { agent, board, start, requestRound } = context;
  const source = new StampedSource(start.nowUs);
  let lastReadUs = start.nowUs;
  let last: { sequence: number; stampUs: number } | undefined;
  const parser = new LogParser((event) => {
    // The boot is long over, whatever a line may look like.
    if (event.type !== 'boot.stage') source.add(event, lastReadUs);
  });
  const pause = setTimeout(() => {
    parser.flush();
    requestRound();
  }, PAUSE_MS).unref();

  function noteRecord(sequence: number, stampUs: number): void {
    source.observe(stampUs, lastReadUs);
    if (last && sequence > last.sequence + 1) {
      const gap = {
        durationUs: Math.max(0, stampUs - last.stampUs),
        reason: 'The kernel log overflowed',
      };
      const lostEvents = sequence - last.sequence - 1;
      source.add({ type: 'gap', timeUs: stampUs, lostEvents, ...gap }, lastReadUs);
    }
    last = { sequence, stampUs };
  }

  const path = `${board.root}${board.kernelLogPath}`;
  const isFollowed = await agent.follow(path, 'log', (line, readUs) => {
    lastReadUs = readUs;
    const record = RECORD.exec(line);
    if (record) noteRecord(Number(record[1]), Number(record[2]));
    parser.pushLine(line);
    pause.refresh();
  });
  if (!isFollowed) {
    throw new SourceUnavailable(
      '/dev/kmsg cannot be read: log in as root on Linux 3.5 or later, or attach the console',
    );
  }
  return {
    take(atOnce) {
      if (atOnce) parser.flush();
      return source.take();
    },
  };
}
