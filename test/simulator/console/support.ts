import { readdirSync } from 'node:fs';
import { UserError } from '#core/base/errors';
import { LogParser } from '#core/reading/log-parser';
import { US_PER_SECOND } from '#core/base/units';
import { SimulatedTerminal } from '#simulator/console/terminal';
import { shippedProfile, shippedWorkload, workloadOf } from '#test/simulator/support';

function idsIn(folder) {
  const names = readdirSync(new URL(`../../../${folder}`, import.meta.url));
  return names.filter((name) => name.endsWith('.json')).map((name) => name.replace('.json', ''));
}

export const PROFILE_IDS = idsIn('board-profiles');
export const WORKLOAD_IDS = idsIn('board-profiles/workloads');

/** The shipped workloads, and these lists of steps by their names. */
export function workloadSource(own = {}) {
  return {
    ids: async () => WORKLOAD_IDS,
    async load(id) {
      if (own[id]) return workloadOf(own[id]);
      if (WORKLOAD_IDS.includes(id)) return shippedWorkload(id);
      throw new UserError(`"${id}" is not a known workload.`);
    },
  };
}

/** A terminal with someone at its keyboard. Texts come back without carriage returns. */
export function powerOn(profile = shippedProfile(), own = {}) {
  const events = [];
  const output = [];
  const onEvent = (event) => events.push(event);
  const terminal = new SimulatedTerminal({
    profile,
    seed: 1,
    workloads: workloadSource(own),
    onEvent,
  });
  const textOf = (pieces) => pieces.map(({ text }) => text.replaceAll('\r', '')).join('');

  async function wait(seconds) {
    const pieces = await terminal.advanceTo(terminal.nowUs + seconds * US_PER_SECOND);
    output.push(...pieces);
    return textOf(pieces);
  }

  function type(keys, seconds = 1) {
    terminal.write(Buffer.from(keys));
    return wait(seconds);
  }

  /** What the command prints, without its echo and the next prompt. */
  async function ask(command, seconds = 100) {
    const text = await type(`${command}\r`, seconds);
    return text.slice(text.indexOf('\n') + 1, text.lastIndexOf('\n') + 1);
  }

  return { terminal, events, output, wait, type, ask, text: () => textOf(output) };
}

export async function loggedIn(profile = shippedProfile(), own = {}) {
  const board = powerOn(profile, own);
  await board.wait(10);
  await board.type('root\r');
  return board;
}

export function readBack(text) {
  const events = [];
  const parser = new LogParser((event) => events.push(event));
  for (const line of text.split('\n')) parser.pushLine(line);
  parser.flush();
  return events;
}

export function ofType(events, type) {
  return events.filter((event) => event.type === type);
}
