import { randomBytes, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';

const TOKEN_BYTES = 24;

/** Any port, as an ssh tunnel may change it. Other names could be a rebound DNS entry. */
const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/;

/**
 * This server can open a root shell on a board, so every request must prove itself. The token is
 * the first part of each path. A cookie would not do: browsers send it to every port of a host.
 */
export class Access {
  readonly token = randomBytes(TOKEN_BYTES).toString('base64url');

  /** The address that was asked for, less the token; or null for a request that is not ours. */
  admit({ headers, url = '' }: IncomingMessage): { route: string; query: URLSearchParams } | null {
    const { host = '', origin } = headers;
    if (!LOOPBACK_HOST.test(host)) return null;
    if (origin !== undefined && origin !== `http://${host}`) return null;
    const [, token = '', route = '', query] = /^\/([^/]*)\/([^?]*)(?:\?(.*))?$/.exec(url) ?? [];
    return this.isToken(token) ? { route, query: new URLSearchParams(query) } : null;
  }

  private isToken(text: string): boolean {
    const [given, expected] = [Buffer.from(text), Buffer.from(this.token)];
    return given.length === expected.length && timingSafeEqual(given, expected);
  }
}
