import { US_PER_SECOND } from '../../base/units';
import { cleanTerminalText } from '../terminal-text';
import { ENTRY_START, looksLikeJournalJson } from './journal-json';
import { splitMessages, type Message } from './prefixes';

/** A log in which the time rises this often, before it has fallen as often, runs forwards. */
const DECISIVE_RISES = 8;
/** CPUs print a little out of order, so a reversed log has some rises too. */
const FALLS_PER_RISE = 3;
/** A clock that was set, or a board that restarted, steps back further than this. */
const MAX_LONE_FALL_US = 60 * US_PER_SECOND;
/** What the kernel prints first, in a boot and in a crash, and what it prints later. */
const FIRST_AND_LATER = [
  [/Booting Linux on|Linux version \d/, /Kernel command line: /],
  [/-\[ cut here \]-|Internal error: /, /-\[ end trace /],
] as const;

function firstMessage(line: string): Message | undefined {
  return splitMessages(cleanTerminalText(line))[0];
}

/** Whether a log has its newest line first, as from `journalctl -r` or `tac`. */
export function isNewestFirst(head: string): boolean {
  let [rises, falls, fallUs] = [0, 0, 0];
  let last: Stamp | undefined;
  for (const stamp of stampsIn(head)) {
    if (last?.isWall === stamp.isWall && stamp.us !== last.us) {
      if (stamp.us > last.us) rises++;
      else [falls, fallUs] = [falls + 1, last.us - stamp.us];
    }
    if (rises >= DECISIVE_RISES && rises > falls) return false;
    last = stamp;
  }
  if (falls > 1) return falls >= FALLS_PER_RISE * rises;
  // The journal's times are whole seconds, so a short excerpt may have one fall or none.
  if (rises > 0 || !last?.isWall || fallUs > MAX_LONE_FALL_US) return false;
  const places = FIRST_AND_LATER.map((pair) => pair.map((pattern) => head.search(pattern)));
  const [first, later] = places.find((pair) => !pair.includes(-1)) ?? [];
  return first === undefined ? falls === 1 : first > later!;
}

interface Stamp {
  us: number;
  isWall: boolean;
}

function* stampsIn(head: string): Generator<Stamp> {
  if (looksLikeJournalJson(head)) {
    const clock = head.includes('"__REALTIME_TIMESTAMP"') ? 'REALTIME' : 'MONOTONIC';
    const stamps = head.matchAll(new RegExp(`"__${clock}_TIMESTAMP"\\s*:\\s*"(\\d+)"`, 'g'));
    for (const [, us] of stamps) yield { us: Number(us), isWall: true };
    return;
  }
  for (const [line] of head.matchAll(/[^\r\n]+/g)) {
    const { kernelUs, wall } = firstMessage(line) ?? {};
    const us = kernelUs ?? wall?.us;
    if (us !== undefined) yield { us, isWall: kernelUs === undefined };
  }
}

/** The lines of one message or JSON entry keep their order, as they do in `journalctl -r`. */
export function oldestFirst(lines: string[]): string[] {
  const ordered: string[] = [];
  let end = lines.length;
  for (let start = end - 1; start >= 0; start--) {
    if (start > 0 && !beginsEntry(lines[start]!)) continue;
    for (let index = start; index < end; index++) ordered.push(lines[index]!);
    end = start;
  }
  return ordered;
}

function beginsEntry(line: string): boolean {
  if (ENTRY_START.test(line) || !/^[\s}]/.test(line)) return true;
  const { kernelUs, wall } = firstMessage(line) ?? {};
  return (kernelUs ?? wall) !== undefined;
}
