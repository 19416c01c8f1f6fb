import { BlockList, isIPv4 } from 'node:net';
import { networkInterfaces } from 'node:os';
import { UserError } from '#core/base/errors';

const LOOPBACK = '127.0.0.1';

export interface TftpRoute {
  /** What U-Boot is told to ask. */
  server: string;
  /** Where we listen, and whom we answer. */
  address: string;
  client: string;
}

/** U-Boot's `ipaddr` and `serverip`, and the step's `server`. */
interface KnownAddresses {
  ipaddr?: string;
  serverip?: string;
  server?: string;
}

/** Finds the one address of this computer at which a board can reach it. */
export function chooseTftpRoute(
  { ipaddr, serverip, server: chosen }: KnownAddresses,
  interfaces = networkInterfaces(),
): TftpRoute {
  if (!ipaddr || !isIPv4(ipaddr)) {
    const remedy = 'Before this step, run "setenv autoload no" and "dhcp", or set ipaddr.';
    throw new UserError(`U-Boot has no IP address. ${remedy}`, 'no-route');
  }
  const own = Object.values(interfaces)
    .flatMap((entries) => entries ?? [])
    .filter(({ family }) => family === 'IPv4');
  const isOwn = (address?: string) => own.some((one) => one.address === address);
  const besideBoard = own.find(({ cidr }) => cidr && isInNetwork(ipaddr, cidr))?.address;

  const server = chosen ?? (isOwn(serverip) ? serverip : besideBoard);
  if (!server) {
    throw new UserError(
      `This computer has no address in the network of the board (${ipaddr}). ` +
        'Give the step a "server": the address at which the board reaches this computer.',
      'no-route',
    );
  }
  // An address that is not ours is an emulator's name for its host, as 10.0.2.2 is QEMU's.
  if (!isOwn(server) || server === LOOPBACK) return { server, address: LOOPBACK, client: LOOPBACK };
  return { server, address: server, client: ipaddr };
}

function isInNetwork(address: string, cidr: string): boolean {
  const [base = '', prefixLength] = cidr.split('/');
  const network = new BlockList();
  network.addSubnet(base, Number(prefixLength));
  return network.check(address);
}
