import { readSync, writeSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode } from '../../../files/file-errors';
import type { OpenPort } from './binding';

const WOULD_BLOCK = ['EAGAIN', 'EINTR'];
const FULL_BUFFER_WAIT_MS = 2;
/** The most that Linux hands over in one read of a tty, however much more is waiting. */
const TTY_READ_BYTES = 4095;

/**
 * Waits for bytes and returns their count, which is zero once the far end has hung up.
 * serialport's own Unix read retries that case without end, at full speed:
 * https://github.com/serialport/bindings-cpp/issues/162
 */
export async function readPort(port: OpenPort, buffer: Buffer): Promise<number> {
  if (!('poller' in port)) return (await port.read(buffer, 0, buffer.length)).bytesRead;
  for (;;) {
    await new Promise<void>((resolve, reject) => {
      // The add-on calls back outside a callback scope. Since Node 26.4, a promise that is settled
      // there waits for some timer: https://github.com/serialport/node-serialport/issues/3148
      port.poller.once('readable', (error) => {
        setImmediate(() => (error ? reject(error) : resolve()));
      });
    });
    const count = unlessBlocked(port.fd, (fd) => readSync(fd, buffer));
    if (count !== null) return count < TTY_READ_BYTES ? count : readRest(port.fd, buffer, count);
  }
}

/** A hang-up or an error that is met here is left for the next read, so that no byte is lost. */
function readRest(fd: number | null, buffer: Buffer, filled: number): number {
  let total = filled;
  for (let count = filled; fd !== null && count >= TTY_READ_BYTES; total += count) {
    try {
      count = readSync(fd, buffer.subarray(total));
    } catch {
      break;
    }
  }
  return total;
}

/**
 * Sleeps when the driver's buffer is full. serialport's poller, once asked to wait for room,
 * stops watching for input meanwhile, and a board that echoes would then never make room.
 */
export async function writePort(port: OpenPort, bytes: Uint8Array): Promise<void> {
  if (!('poller' in port)) return port.write(Buffer.from(bytes));
  for (let written = 0; written < bytes.length;) {
    const count = unlessBlocked(port.fd, (fd) => writeSync(fd, bytes, written));
    if (count) written += count;
    else await sleep(FULL_BUFFER_WAIT_MS);
  }
}

function unlessBlocked(fd: number | null, transfer: (fd: number) => number): number | null {
  if (fd === null) throw new Error('The port is closed');
  try {
    return transfer(fd);
  } catch (error) {
    if (WOULD_BLOCK.includes(errorCode(error) ?? '')) return null;
    throw error;
  }
}
