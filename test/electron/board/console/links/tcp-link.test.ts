import { once } from 'node:events';
import { createServer } from 'node:net';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { Telnet } from '#electron/board/console/links/telnet';
import { freePort } from '#test/support/free-port';
import { until } from '#test/support/pty';
import { attach } from '../support/sessions';

const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');

async function startServer(greeting) {
  const sockets = [];
  const chunks = [];
  const server = createServer((socket) => {
    sockets.push(socket);
    socket.on('data', (bytes) => chunks.push(bytes)).on('error', () => undefined);
    socket.write(greeting);
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const target = { kind: 'tcp', host: '127.0.0.1', port: server.address().port };
  return { target, sockets, has: (bytes) => Buffer.concat(chunks).includes(hex(bytes)) };
}

it('passes a raw server’s bytes untouched, and reconnects', async () => {
  const server = await startServer(hex('41 ff fb 01 0d 00'));
  const { session, received } = await attach(server.target);
  await until(() => received().length === 6);
  await session.write(hex('01 ff 0d 02'));
  await until(() => server.has('01 ff 0d 02'));
  await expect(session.sendBreak()).rejects.toThrow('RFC 2217');
  server.sockets[0].destroy();
  await until(() => received().length === 12);
  expect(received()).toEqual(hex('41 ff fb 01 0d 00'.repeat(2)));
});

it('negotiates with a telnet server', async () => {
  const server = await startServer(hex('ff fb 01 ff fd 18 41 ff ff 0d 00 42'));
  const { session, received } = await attach(server.target);
  await until(() => received().includes('B'));
  expect(received()).toEqual(hex('41 ff 0d 42'));
  await session.write(hex('ff 0d'));
  await session.sendBreak();
  await until(() => server.has('ff fd 01 ff fc 18 ff ff 0d 00 ff f3'));
});

it('sets the line through RFC 2217, but only when asked to', async () => {
  const server = await startServer(hex('ff fd 2c 41'));
  const { session, text } = await attach(server.target);
  await until(() => text() === 'A');
  await session.setModemLines({ dtr: false });
  await until(() => server.has('ff fa 2c 05 09 ff f0'));
  expect(server.has('ff fa 2c 01')).toBe(false);
  await session.changeSettings({ baud: 9600 });
  await until(() => server.has('ff fa 2c 01 00 00 25 80 ff f0'));
});

it('decodes telnet the same wherever the stream is cut', () => {
  const stream = hex('ff fb 00 41 ff fa 2c 65 ff ff ff f0 ff ff 0d 00 ff f1 42');
  const property = fc.property(fc.integer({ min: 1, max: stream.length }), (size) => {
    const ignore = () => undefined;
    const telnet = new Telnet(ignore, ignore);
    const data = [];
    for (let at = 0; at < stream.length; at += size)
      data.push(...telnet.decode(stream.subarray(at, at + size)));
    expect(Buffer.from(data)).toEqual(hex('41 ff 0d 00 42'));
  });
  fc.assert(property, { seed: 1 });
});

it('names a server that refuses', async () => {
  const target = { kind: 'tcp', host: '127.0.0.1', port: await freePort() };
  await expect(attach(target)).rejects.toThrow(/Cannot reach tcp:.*refused/);
});
