import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { dirname, join, relative } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { startServer } from '#electron/server/server';
import { Workbench } from '#electron/workbench/workbench';
import { temporaryFolder } from '#test/support/temporary-folder';

async function start() {
  const folder = temporaryFolder();
  const server = await startServer(new Workbench(folder));
  onTestFinished(() => server.close());
  const { port, pathname: base } = new URL(server.url);

  /** Unlike fetch, this sends the path and headers exactly as given. */
  async function send(path, { body, ...options } = {}) {
    const [response] = await once(
      request({ host: '127.0.0.1', port, path, ...options }).end(body),
      'response',
    );
    return { status: response.statusCode, headers: response.headers, body: await text(response) };
  }

  async function connect(path, options) {
    const socket = new WebSocket(`ws://127.0.0.1:${port}${path}`, options);
    await once(socket, 'message');
    return socket;
  }

  return { folder, base, port, send, connect };
}

async function call(socket, name, params) {
  socket.send(JSON.stringify({ id: 1, call: name, params }));
  return JSON.parse((await once(socket, 'message'))[0]);
}

test('the window is served with a strict content security policy', async () => {
  const { base, send } = await start();
  const { status, headers, body } = await send(base);
  expect([status, body.includes('Origen Bench')]).toEqual([200, true]);
  expect(headers['content-security-policy']).toMatch(/default-src 'none'; script-src 'self';/);
  expect(headers['content-security-policy']).not.toMatch(/unsafe/);
});

test('without the token nothing is served, stored or answered', async () => {
  const { base, send, connect } = await start();
  const wrong = `/${'A'.repeat(base.length - 2)}/`;
  for (const path of [
    '/',
    '/index.html',
    '//',
    wrong,
    `${base.slice(0, -2)}/`,
    `${wrong}capture?capture=1`,
  ]) {
    expect((await send(path)).status).toBe(403);
  }
  expect((await send(`${wrong}upload?name=a`, { method: 'PUT', body: 'x' })).status).toBe(403);
  await expect(connect(`${wrong}api`)).rejects.toThrow('403');
});

test('a foreign Origin or Host gets nothing, even with the token', async () => {
  const { base, port, send, connect } = await start();
  const foreign = [
    { origin: 'https://example.invalid' },
    { origin: 'null' },
    { origin: `http://127.0.0.1:${Number(port) + 1}` },
    { host: `example.invalid:${port}` },
    { host: `127.0.0.1.example.invalid:${port}` },
  ];
  for (const headers of foreign) {
    expect((await send(base, { headers })).status).toBe(403);
    await expect(connect(`${base}api`, { headers })).rejects.toThrow('403');
  }
});

test('an ssh tunnel on another local port is let in', async () => {
  const { base, send } = await start();
  expect(
    (await send(base, { headers: { host: 'localhost:9', origin: 'http://localhost:9' } })).status,
  ).toBe(200);
});

test('no path escapes the folder of the window', async () => {
  const { base, send } = await start();
  for (const path of [
    '../cli.js',
    '..%2fcli.js',
    '%2e%2e/%2e%2e/package.json',
    'assets/../../cli.js',
    '..\\cli.js',
  ]) {
    expect((await send(base + path)).status).toBe(404);
  }
});

test('an upload and a saved document stay in the data folder, whatever their names', async () => {
  const { folder, base, send, connect } = await start();
  const { body: path } = await send(`${base}upload?name=..%2F..%2Fescape.log`, {
    method: 'PUT',
    body: 'text',
  });
  expect(dirname(dirname(path))).toBe(join(folder, 'imports'));
  expect(readFileSync(path, 'utf8')).toBe('text');

  const socket = await connect(`${base}api`);
  const saved = await call(socket, 'saveDocument', { kind: 'workload', id: '../escape', text: '' });
  expect(saved.error).toContain('use letters, digits');
  const outside = join(temporaryFolder(), 'mine.log');
  writeFileSync(outside, 'text');
  for (const other of [outside, `${dirname(path)}/${relative(dirname(path), outside)}`]) {
    expect((await call(socket, 'deleteCapture', { path: other })).error).toContain('left alone');
  }
  expect(readFileSync(outside, 'utf8')).toBe('text');
});

test('a wrong call is an error, and a message that is no call closes only its own socket', async () => {
  const { base, connect } = await start();
  const socket = await connect(`${base}api`);
  expect((await call(socket, 'constructor', {})).error).toBe('There is no call "constructor".');
  socket.send('not JSON');
  expect((await once(socket, 'close'))[0]).toBe(1003);
  expect((await call(await connect(`${base}api`), 'listCaptures', {})).result).toEqual([]);
});
