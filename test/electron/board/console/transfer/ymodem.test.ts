import { randomBytes } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { sendFromTerminal } from '#electron/board/console/transfer/ymodem';
import { dataBlock } from '#electron/board/console/transfer/ymodem-blocks';
import { openWire } from '../support/wire';

const [EOT, ACK, NAK, CAN] = ['\x04', '\x06', '\x15', '\x18'];
const imageOf = (sizeBytes) => ({ name: 'zImage', content: randomBytes(sizeBytes) });

/** `answer` may put something else in place of a data block's ACK. */
async function startReceiver({ request = 'C', answer = () => ACK } = {}) {
  const { session, port } = await openWire();
  const seen = { header: '', blocks: [], lengths: [], isClosed: false, isCancelled: false };
  let attempts = 0;
  port.onData((bytes) => {
    if (String(bytes).startsWith(CAN)) return (seen.isCancelled = true);
    if (String(bytes) === EOT) return port.write(ACK + request);
    const body = bytes.subarray(3, request === 'C' ? -2 : -1);
    if (seen.header && bytes[1] === (seen.blocks.length + 1) % 256) {
      const reply = answer(++attempts);
      if (reply === ACK) seen.blocks.push(body);
      return port.write(reply);
    }
    seen.isClosed = Boolean(seen.header);
    seen.header ||= String(body).replace(/\0+$/, '');
    port.write(seen.isClosed ? ACK : ACK + request);
  });
  return { session, port, seen, begin: () => port.write(`\r\n${request}`) };
}

it('frames a block with the CRC of XMODEM', () => {
  // With zeros before it, a text keeps its CRC. That of these digits is published as 0x31c3.
  const block = dataBlock(257, Buffer.from('123456789'.padStart(128, '\0')), 'crc');
  expect([block.length, ...block.subarray(0, 3), block.readUInt16BE(131)]).toEqual([
    133, 1, 1, 254, 0x31c3,
  ]);
});

describe.concurrent('sending by YMODEM', () => {
  it.for([
    [1, 'C'],
    [1024, 'C'],
    [300 * 1024 + 129, 'C'],
    [2000, NAK],
  ])('delivers %i bytes, and keeps the ACKs from the terminal', async ([sizeBytes, request]) => {
    const { session, seen, begin } = await startReceiver({ request });
    const image = imageOf(sizeBytes);
    const progress = [];
    const sending = sendFromTerminal(session, image, { onProgress: (sent) => progress.push(sent) });
    begin();
    await sending;
    expect(seen).toMatchObject({ header: `zImage\0${sizeBytes}`, isClosed: true });
    expect(Buffer.concat(seen.blocks).subarray(0, sizeBytes).equals(image.content)).toBe(true);
    expect([progress[0], progress.at(-1)]).toEqual([0, sizeBytes]);
    expect(session.recentBytes).not.toContain(ACK.charCodeAt(0));
    expect(session.status).toMatchObject({ heldFor: null, warnings: [] });
  });

  it('sends a block again for a NAK, and for the "C" with which U-Boot refuses one', async () => {
    const answer = (attempt) => ({ 2: NAK, 4: 'C' })[attempt] ?? ACK;
    const { session, seen, begin } = await startReceiver({ answer });
    const image = imageOf(4096);
    begin();
    await sendFromTerminal(session, image, {});
    expect(Buffer.concat(seen.blocks).equals(image.content)).toBe(true);
  });

  it.for([
    [() => NAK, /refused one block 10 times after 0 B/],
    [(attempt) => (attempt > 2 ? CAN + CAN : ACK), /cancelled the transfer after 2 KiB/],
  ])('says why a transfer failed (%#)', async ([answer, message]) => {
    const { session, begin } = await startReceiver({ answer });
    begin();
    await expect(sendFromTerminal(session, imageOf(4096), {})).rejects.toThrow(message);
  });

  it('tells the receiver when the user cancels', async () => {
    const { session, seen, begin } = await startReceiver();
    const cancelling = new AbortController();
    const onProgress = (sentBytes) => sentBytes > 0 && cancelling.abort(new Error('enough'));
    begin();
    const sending = sendFromTerminal(session, imageOf(4096), {
      signal: cancelling.signal,
      onProgress,
    });
    await expect(sending).rejects.toThrow('enough');
    await new Promise(setImmediate);
    expect([seen.blocks.length, seen.isCancelled]).toEqual([1, true]);
  });

  it('ends at once when the link is lost, and refuses a line that cannot carry every byte', async () => {
    const { session, port } = await openWire();
    const sending = sendFromTerminal(session, imageOf(1), {});
    port.unplug();
    await expect(sending).rejects.toThrow('The link was lost');
    const narrow = await openWire({ settings: { flowControl: 'software' } });
    await expect(sendFromTerminal(narrow.session, imageOf(1), {})).rejects.toThrow('8 data bits');
  });
});
