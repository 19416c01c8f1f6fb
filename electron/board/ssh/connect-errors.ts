import type { ClientErrorExtensions } from 'ssh2';
import { UserError } from '#core/base/errors';
import { errorCode } from '../../files/file-errors';
import { localNetworkHint } from '../local-network-hint';

export type SshError = Error & ClientErrorExtensions;

const NO_ROUTE = "there is no route to it; check the board's cable and address";
const NO_SUCH_NAME = 'no such name is known; check it, or give the IP address';
const NO_ANSWER = 'it did not answer in time; check that the board is up and on the network';
const CAUSES: Record<string, string> = {
  ECONNREFUSED: 'nothing listens there; check the port, and start dropbear or sshd on the board',
  ECONNRESET: 'it closed the connection; the board may still be booting',
  EHOSTUNREACH: NO_ROUTE,
  ENETUNREACH: NO_ROUTE,
  ENOTFOUND: NO_SUCH_NAME,
  EAI_AGAIN: NO_SUCH_NAME,
  ETIMEDOUT: NO_ANSWER,
  'client-timeout': NO_ANSWER,
};

export function explainConnectError(error: SshError, address: string): UserError {
  const cause = CAUSES[errorCode(error) ?? error.level ?? ''] ?? error.message;
  const remedy = /no matching/i.test(cause)
    ? '. Its ssh server has no algorithm in common with ours; update it, or use the serial console'
    : '';
  const hint = localNetworkHint(errorCode(error));
  return new UserError(`Cannot connect to ${address}: ${cause}${remedy}.${hint}`);
}
