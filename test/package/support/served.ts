import { spawn } from 'node:child_process';
import { on, once } from 'node:events';
import { createInterface } from 'node:readline';
import { expect, onTestFinished } from 'vitest';
import WebSocket from 'ws';
import { temporaryFolder } from '#test/support/temporary-folder';

/** With no display, so that no test opens a window or a browser of the user's. */
export function isolatedEnvironment() {
  const noDisplay = { DISPLAY: '', WAYLAND_DISPLAY: '', SSH_CONNECTION: 'none' };
  return { ...process.env, ...noDisplay, ORIGEN_BENCH_HOME: temporaryFolder() };
}

/** Starts a command that serves the workbench. `interrupt` is Ctrl-C, and gives its status. */
export async function startServing(
  [command, ...words],
  { cwd = temporaryFolder(), env = {} } = {},
) {
  const child = spawn(command, words, {
    cwd,
    env: { ...isolatedEnvironment(), ...env },
    detached: true,
  });
  let notes = '';
  child.stderr.on('data', (bytes) => (notes += bytes));
  const closed = once(child, 'close').then(([status]) => status);
  function interrupt() {
    if (child.exitCode === null && !child.signalCode) process.kill(-child.pid, 'SIGINT');
    return closed;
  }
  onTestFinished(interrupt);

  for await (const line of createInterface({ input: child.stdout })) {
    if (line.startsWith('http://127.0.0.1:')) return { url: line, notes: () => notes, interrupt };
  }
  await closed;
  throw new Error(`Nothing was served: ${notes}`);
}

/** The two sides, once workers have finished with all that are open. */
export async function settledSides(url) {
  const socket = new WebSocket(`${url.replace('http', 'ws')}api`);
  onTestFinished(() => socket.terminate());
  for await (const [message] of on(socket, 'message')) {
    const { sides, notices } = JSON.parse(message).state;
    expect(notices).toEqual([]);
    if (!sides.left?.busy && !sides.right?.busy) return sides;
  }
}

/** The page with all that it links to, and the example beside its simulation. */
export async function expectWorkbenchAt(url) {
  const page = await (await fetch(url)).text();
  const links = [...page.matchAll(/(?:src|href)="(.+?)"/g)].map(([, link]) => link);
  expect(links).toContainEqual(expect.stringMatching(/\.js$/));
  for (const link of links) expect((await fetch(new URL(link, url))).status, link).toBe(200);

  expect(await settledSides(url)).toMatchObject({
    left: { origin: 'recorded', problem: null, end: { outcome: 'done' } },
    right: { origin: 'simulated', problem: null, end: { outcome: 'done' } },
  });
}
