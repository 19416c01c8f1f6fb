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

it('holds a reset back until a slow server has agreed to RFC 2217', async () => {
  const server = await startServer('');
  const { session } = await attach(server.target);
  const resetting = Promise.all([session.setModemLines({ dtr: false }), session.sendBreak()]);
  await until(() => server.sockets.length === 1);
  server.sockets[0].write(hex('ff fb 01'));
  await until(() => server.has('ff fb 2c'));
  server.sockets[0].write(hex('ff fd 2c'));
  await resetting;
  await until(() => server.has('ff fa 2c 05 09 ff f0') && server.has('ff fa 2c 05 05 ff f0'));
  expect(session.status.warnings).toEqual([]);
});

it.for([
  ['a raw server', '41', {}, { baud: 57600 }],
  ['a plain telnet server', 'ff fe 2c', {}, { baud: 57600 }],
  ['a server that was named as rfc2217://', 'ff fe 2c', { protocol: 'rfc2217' }, {}],
])('warns that %s keeps its own line settings', async ([, greeting, address, settings]) => {
  const server = await startServer(hex(greeting));
  const { session } = await attach({ ...server.target, ...address }, { settings });
  await until(() => session.status.warnings.length > 0);
  expect(session.status.warnings).toMatchObject([{ code: 'settings-ignored' }]);
});

it('speaks first to a server that was named as telnet://', async () => {
  const server = await startServer('');
  const { session } = await attach({ ...server.target, protocol: 'telnet' });
  await session.write(hex('ff'));
  await until(() => server.has('ff fb 00 ff fd 00 ff fb 2c ff ff'));
  expect(session.status.name).toBe(`telnet://127.0.0.1:${server.target.port}`);
});

it('repeats the words with which a server turns it away', async () => {
  const server = await startServer('Port already in use\r\n');
  const { session, text } = await attach(server.target, { reconnect: false });
  await until(text);
  server.sockets[0].end();
  await until(() => session.status.state === 'closed');
  await expect(session.write('x')).rejects.toThrow('said "Port already in use" and hung up');
  expect(session.status.problem.code).toBe('port-busy');
});
