import { randomBytes } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { on, once } from 'node:events';
import { expect, it, onTestFinished } from 'vitest';
import { chooseTftpRoute } from '#electron/board/console/transfer/tftp-route';
import { TftpServer } from '#electron/board/console/transfer/tftp-server';

const LOOPBACK = '127.0.0.1';
const [READ, WRITE, DATA, ACK, ERROR, OPTION_ACK] = [1, 2, 3, 4, 5, 6];

async function serve(content, options = {}) {
  const settings = { address: LOOPBACK, port: 0, client: LOOPBACK, ...options };
  const server = await TftpServer.start({ name: 'zImage', content }, settings);
  const socket = createSocket('udp4');
  await once(socket.bind(0, LOOPBACK), 'listening');
  onTestFinished(() => (socket.close(), server.close()));
  const messages = on(socket, 'message');
  const send = (...parts) =>
    socket.send(Buffer.concat(parts.map((part) => Buffer.from(part))), server.port, LOOPBACK);
  return {
    server,
    send,
    request: (opcode, ...words) => send([0, opcode], `${words.join('\0')}\0`),
    acknowledge: (block) => send([0, ACK, (block >> 8) & 0xff, block & 0xff]),
    async next() {
      const [packet] = (await messages.next()).value;
      return {
        opcode: packet[1],
        number: packet.readUInt16BE(2),
        packet,
        body: packet.subarray(4),
      };
    },
  };
}

async function download(client, blockBytes) {
  const blocks = [];
  do {
    const { number, body } = await client.next();
    // On a slow machine the server may have sent a block twice.
    if (number === (blocks.length + 1) % 65536) blocks.push(body);
    client.acknowledge(number);
  } while (blocks.length === 0 || blocks.at(-1).length === blockBytes);
  return Buffer.concat(blocks);
}

it.for([1, 1024, 1500])('serves %i bytes to a client that has no options', async (sizeBytes) => {
  const content = randomBytes(sizeBytes);
  const client = await serve(content);
  client.request(READ, 'zImage', 'octet');
  expect(await download(client, 512)).toEqual(content);
});

it('agrees on a block size that needs no fragments, and tells the size', async () => {
  const content = randomBytes(5000);
  const client = await serve(content);
  client.request(
    READ,
    'zImage',
    'OCTET',
    'timeout',
    '5',
    'tsize',
    '0',
    'BLKSIZE',
    '16352',
    'windowsize',
    '4',
  );
  const { opcode, packet } = await client.next();
  expect([opcode, ...String(packet.subarray(2)).split('\0')]).toEqual([
    OPTION_ACK,
    'blksize',
    '1468',
    'tsize',
    '5000',
    '',
  ]);
  client.acknowledge(0);
  expect(await download(client, 1468)).toEqual(content);
});

it('sends a lost block again, and ignores a repeated ACK', async () => {
  const client = await serve(randomBytes(2000));
  client.request(READ, 'zImage', 'octet');
  expect(await client.next()).toMatchObject({ opcode: DATA, number: 1 });
  client.acknowledge(1);
  client.acknowledge(1);
  const numbers = [(await client.next()).number];
  while (numbers.filter((number) => number === 2).length < 2)
    numbers.push((await client.next()).number);
  expect(numbers).not.toContain(3);
});

it('offers only its one file, and only for reading', async () => {
  const client = await serve(randomBytes(10));
  client.send([0]);
  client.send([9, 9, 9, 9]);
  for (const [opcode, name, code] of [
    [READ, 'uImage', 1],
    [READ, './zImage', 1],
    [WRITE, 'zImage', 2],
  ]) {
    client.request(opcode, name, 'octet');
    expect(await client.next()).toMatchObject({ opcode: ERROR, number: code });
  }
});

it('does not answer another client than the board, and names a port that is taken', async () => {
  const client = await serve(randomBytes(10), { client: '192.0.2.7' });
  client.request(READ, 'zImage', 'octet');
  const witness = await serve(randomBytes(10));
  witness.request(READ, 'zImage', 'octet');
  await witness.next();
  expect([client.server.wasAsked, witness.server.wasAsked]).toEqual([false, true]);
  await expect(serve(randomBytes(1), { port: client.server.port })).rejects.toThrow(
    'another server has that port',
  );
});

const entry = (cidr) => ({ family: 'IPv4', address: cidr.split('/')[0], cidr });
const interfaces = {
  lo: [entry('127.0.0.1/8')],
  wlan0: [entry('198.51.100.9/24')],
  eth0: [entry('192.0.2.1/24')],
};

it.for([
  [{ ipaddr: '192.0.2.7' }, ['192.0.2.1', '192.0.2.1', '192.0.2.7']],
  [{ ipaddr: '192.0.2.7', serverip: '192.0.2.254' }, ['192.0.2.1', '192.0.2.1', '192.0.2.7']],
  [
    { ipaddr: '203.0.113.7', serverip: '198.51.100.9' },
    ['198.51.100.9', '198.51.100.9', '203.0.113.7'],
  ],
  [{ ipaddr: '10.0.2.15', server: '10.0.2.2' }, ['10.0.2.2', LOOPBACK, LOOPBACK]],
])('listens on one address only, given %j', ([known, [server, address, client]]) => {
  expect(chooseTftpRoute(known, interfaces)).toEqual({ server, address, client });
});

it('says what is missing for a route', () => {
  expect(() => chooseTftpRoute({}, interfaces)).toThrow('"dhcp"');
  expect(() => chooseTftpRoute({ ipaddr: '203.0.113.7' }, interfaces)).toThrow(
    'Give the step a "server"',
  );
});
