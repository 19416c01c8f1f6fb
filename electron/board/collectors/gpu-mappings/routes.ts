/** Sets up each of the two ways to follow lima's mappings, and has the board undo it at the end. */
import { randomBytes } from 'node:crypto';
import { succeeds } from '../../agent/board-agent';
import { NativeAgent } from '../../agent/native-agent';
import { shellQuote } from '../../shell';
import type { CollectorContext } from '../collector';
import { LIMA_KPROBES } from './kprobe-reader';

/** The agent's file is deleted once it runs, so a command reaches it as its own parent's program. */
const FOLLOWER = '/proc/$PPID/exe follow-lima';

/** Returns whether every probe is on, in this trace instance. */
export async function installKprobes(
  { agent, board }: CollectorContext,
  instance: string,
): Promise<boolean> {
  const list = shellQuote(`${board.root}${board.tracingFolder}/kprobe_events`);
  const group = `origen_${randomBytes(4).toString('hex')}`;
  const folder = shellQuote(`${instance}/events/${group}`);
  const probes = Object.entries(LIMA_KPROBES);
  // Always appended: writing to the list in any other way deletes the user's own probes.
  const append = (line: string) => `echo ${shellQuote(line)} >>${list}`;
  const remove = [
    `echo 0 >${folder}/enable`,
    ...probes.map(([name]) => append(`-:${group}/${name}`)),
  ].join('; ');
  const install = [
    ...probes.map(([name, { kind, at, fetch }]) =>
      append(`${kind}:${group}/${name} ${at} ${fetch}`),
    ),
    `echo 1 >${folder}/enable`,
  ].join(' && ');

  if (!(await succeeds(agent, `[ -f ${list} ] && [ -w ${list} ]`))) return false;
  await agent.undoAtEnd(remove);
  if (await succeeds(agent, install)) return true;
  await agent.run(remove);
  return false;
}

/**
 * Returns what makes a command run under the follower, or null if that cannot work on this board.
 * The follower reports into the trace instance or, without one, through a pipe to `onReport`.
 */
export async function prepareFollower(
  { agent }: CollectorContext,
  instance: string | null,
  onReport: (line: string) => void,
): Promise<((command: string) => string) | null> {
  if (!(agent instanceof NativeAgent)) return null;
  const reportPath = instance
    ? shellQuote(`${instance}/trace_marker`)
    : await openReportPipe(agent, onReport);
  if (!reportPath || !(await succeeds(agent, `exec ${FOLLOWER} ${reportPath}`))) return null;
  return (command) => `exec ${FOLLOWER} ${reportPath} ${shellQuote(command)}`;
}

async function openReportPipe(agent: NativeAgent, onReport: (line: string) => void) {
  const [fd] = (await agent.call('report-pipe')).results;
  const isFollowed = fd && (await agent.follow(`/proc/self/fd/${fd}`, 'trace', onReport));
  return isFollowed ? `/proc/$PPID/fd/${fd}` : null;
}
