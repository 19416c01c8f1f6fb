import { createSocket, type RemoteInfo, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { messageOf, UserError } from '#core/base/errors';
import { errorCode } from '../../../files/file-errors';
import type { Image, TransferOptions } from './image';
import { BLOCK_NUMBERS, dataPacket, ERROR_CODE, errorPacket } from './tftp-packets';
import { optionAckPacket, parsePacket, type Packet } from './tftp-packets';

const DEFAULT_BLOCK_BYTES = 512;
const MIN_BLOCK_BYTES = 8;
/** The most that fits one Ethernet frame. Few builds of U-Boot put fragments together. */
const MAX_BLOCK_BYTES = 1468;
const RESEND_MS = 1000;
const MAX_RESENDS = 10;

export interface TftpOptions extends Pick<TransferOptions, 'onProgress'> {
  /** One address of this computer. */
  address: string;
  port: number;
  /** Packets from any other address get no answer. */
  client: string;
}

/** One reading of the file. Block 0 stands for the answer to the client's options. */
interface Reading {
  peer: RemoteInfo;
  blockBytes: number;
  block: number;
  packet: Buffer;
  resends: number;
}

/**
 * Offers one file to one client, read-only and from memory, so that no request reaches the disk.
 * Data goes out from the port that was asked, which needs no helper in a firewall or a NAT.
 */
export class TftpServer {
  /** Whether the client has been heard at all. */
  wasAsked = false;
  private reading: Reading | null = null;
  private resendTimer?: NodeJS.Timeout;

  private constructor(
    private readonly socket: Socket,
    private readonly image: Image,
    private readonly options: TftpOptions,
  ) {
    socket.on('message', (bytes, peer) => this.receive(bytes, peer));
    // A packet that could not be sent is sent again, as a lost one is.
    socket.on('error', () => undefined);
  }

  static async start(image: Image, options: TftpOptions): Promise<TftpServer> {
    const socket = createSocket('udp4');
    try {
      await once(socket.bind(options.port, options.address), 'listening');
    } catch (error) {
      socket.close();
      throw cannotListen(options, error);
    }
    return new TftpServer(socket, image, options);
  }

  get port(): number {
    return this.socket.address().port;
  }

  async close(): Promise<void> {
    this.endReading();
    await once(this.socket.close(), 'close');
  }

  private receive(bytes: Buffer, peer: RemoteInfo): void {
    const packet = parsePacket(bytes);
    if (!packet || peer.address !== this.options.client || peer.port === 0) return;
    this.wasAsked = true;
    if (packet.kind === 'read') return this.beginReading(packet, peer);
    if (packet.kind === 'write') return this.refuse(peer, ERROR_CODE.denied, 'Read-only server');

    const { reading } = this;
    if (reading?.peer.port !== peer.port) return;
    if (packet.kind === 'error') return this.endReading();
    // To answer a repeated ACK would double every packet from then on (RFC 1123, 4.2.3.1).
    if (packet.block === reading.block % BLOCK_NUMBERS) this.sendNextBlock(reading);
  }

  /** A client that has lost its way starts again, so a new request replaces the old reading. */
  private beginReading(request: Extract<Packet, { kind: 'read' }>, peer: RemoteInfo): void {
    const { name, content } = this.image;
    if (request.name !== name) return this.refuse(peer, ERROR_CODE.notFound, 'File not found');
    if (request.mode !== 'octet') return this.refuse(peer, ERROR_CODE.other, 'Octet mode only');

    const agreed = new Map<string, number>();
    const wantedBytes = parseInt(request.options.get('blksize') ?? '');
    if (wantedBytes >= MIN_BLOCK_BYTES)
      agreed.set('blksize', Math.min(wantedBytes, MAX_BLOCK_BYTES));
    if (request.options.has('tsize')) agreed.set('tsize', content.length);

    const blockBytes = agreed.get('blksize') ?? DEFAULT_BLOCK_BYTES;
    this.reading = { peer, blockBytes, block: 0, packet: optionAckPacket(agreed), resends: 0 };
    if (agreed.size > 0) this.sendUntilAcknowledged(this.reading);
    else this.sendNextBlock(this.reading);
  }

  private sendNextBlock(reading: Reading): void {
    const { content } = this.image;
    const start = reading.block * reading.blockBytes;
    this.options.onProgress?.(Math.min(start, content.length), content.length);
    // A short block ends the file, so one that fills its last block is followed by an empty one.
    if (start > content.length) return this.endReading();
    reading.block++;
    reading.packet = dataPacket(reading.block, content.subarray(start, start + reading.blockBytes));
    reading.resends = 0;
    this.sendUntilAcknowledged(reading);
  }

  private sendUntilAcknowledged(reading: Reading): void {
    clearTimeout(this.resendTimer);
    this.socket.send(reading.packet, reading.peer.port, reading.peer.address);
    this.resendTimer = setTimeout(() => {
      if (reading.resends++ < MAX_RESENDS) this.sendUntilAcknowledged(reading);
      else this.endReading();
    }, RESEND_MS);
  }

  private refuse(peer: RemoteInfo, code: number, message: string): void {
    this.socket.send(errorPacket(code, message), peer.port, peer.address);
  }

  private endReading(): void {
    clearTimeout(this.resendTimer);
    this.reading = null;
  }
}

function cannotListen({ address, port }: TftpOptions, error: unknown): UserError {
  const otherPort = 'give the step another "port" if U-Boot was built with CONFIG_TFTP_PORT';
  const reasons: Record<string, string> = {
    EACCES:
      'only root may use that port. Allow it with ' +
      `"sudo sysctl net.ipv4.ip_unprivileged_port_start=${port}", or ${otherPort}`,
    EADDRINUSE: `another server has that port. Stop it, or ${otherPort}`,
  };
  const reason = reasons[errorCode(error) ?? ''] ?? messageOf(error);
  return new UserError(`Cannot serve TFTP on ${address}:${port}: ${reason}.`, 'cannot-listen');
}
