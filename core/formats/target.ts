import { UserError } from '../base/errors';

export type Target =
  | { kind: 'sim' }
  | { kind: 'ssh'; user: string; host: string; port: number }
  | { kind: 'serial'; path: string }
  | { kind: 'tcp'; host: string; port: number };

export type TargetOf<Kind extends Target['kind']> = Extract<Target, { kind: Kind }>;

const SSH_PORT = 22;
const MAX_PORT = 65535;
const NETWORK_ADDRESS = /^(ssh|tcp):\/\/(?:([^/]+)@)?(\[[^\]]+\]|[^\s:/@]+)(?::(\d+))?\/?$/;
const FORMS = 'sim, ssh://user@host:port, serial:PATH or tcp://host:port';

export type ConsoleTarget = TargetOf<'sim' | 'serial' | 'tcp'>;

/** As a target, but a port's name needs no "serial:" before it. */
export function parseConsoleTarget(address: string): ConsoleTarget {
  const hasKind = /^(sim$|serial:|\w+:\/\/)/.test(address);
  const target = parseTarget(hasKind ? address : `serial:${address}`);
  if (target.kind !== 'ssh') return target;
  throw new UserError('ssh gives no console. Name a serial port, tcp://host:port or sim.');
}

export function parseTarget(address: string): Target {
  const text = address.trim();
  if (text === 'sim') return { kind: 'sim' };
  if (/^serial:./.test(text)) return { kind: 'serial', path: text.slice('serial:'.length) };
  if (/^(\/dev\/|COM\d+$)/i.test(text)) return { kind: 'serial', path: text };

  if (/^[^\s/@]+@/.test(text)) return parseTarget(`ssh://${text}`);

  // The address is not repeated here, as it would carry the password into a log.
  if (/\/\/[^@]*:.*@/.test(text)) {
    throw new UserError('A target must not hold a password. Leave it out, and you will be asked.');
  }
  const [, kind, user = 'root', hostText, portText] = NETWORK_ADDRESS.exec(text) ?? [];
  if (!hostText) throw new UserError(`"${text}" is not a target. Use ${FORMS}.`);
  if (kind === 'tcp' && !portText) throw new UserError(`"${text}" needs a port: tcp://host:port.`);

  const host = hostText.replace(/^\[|\]$/g, '');
  const port = portText ? Number(portText) : SSH_PORT;
  if (port < 1 || port > MAX_PORT) {
    throw new UserError(`The port in "${text}" must be from 1 to ${MAX_PORT}.`);
  }
  return kind === 'ssh' ? { kind, user, host, port } : { kind: 'tcp', host, port };
}
