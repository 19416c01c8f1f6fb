import { UserError } from '../base/errors';

export type Target =
  | { kind: 'sim' }
  /** What is left out comes from ~/.ssh/config, or else is root and 22. */
  | { kind: 'ssh'; user?: string; host: string; port?: number }
  | { kind: 'serial'; path: string }
  /** A console server. Without a protocol, it is left to show whether it speaks telnet. */
  | { kind: 'tcp'; host: string; port: number; protocol?: 'telnet' | 'rfc2217' };

export type TargetOf<Kind extends Target['kind']> = Extract<Target, { kind: Kind }>;

const TELNET_PORT = 23;
const MAX_PORT = 65535;
const NETWORK_ADDRESS =
  /^(ssh|tcp|telnet|rfc2217):\/\/(?:([^/]+)@)?(\[[^\]]+\]|[^\s:/@]+)(?::(\d+))?\/?$/;
const HOST_AND_PORT = /^(?:\[[^\]]+\]|[\w.-]+):\d+$/;
/** With no brackets, and so with no port: "fe80::1%eth0". */
const BARE_IPV6 = /(?<=^ssh:\/\/(?:[^/@]+@)?)[\da-f]*:[\da-f]*:[\da-f:.]*(?:%[\w.-]+)?$/i;
/** A single word is more likely a slip than a host, and must be written as ssh://word. */
const BARE_HOST = /^(?:[\w-]+(?:\.[\w-]+)+|[\da-f]*:[\da-f]*:\S*|\[[^\]]+\])$/i;
const FORMS = 'sim, ssh://user@host:port, serial:PATH, or tcp://, telnet:// or rfc2217://host:port';

export type ConsoleTarget = TargetOf<'sim' | 'serial' | 'tcp'>;

export function isConsoleServer(address: string): boolean {
  return /^(?:tcp|telnet|rfc2217):\/\//.test(address) || HOST_AND_PORT.test(address);
}

/** The one spelling under which a console is shown and remembered. */
export function consoleAddress(target: ConsoleTarget): string {
  if (target.kind === 'sim') return 'sim';
  if (target.kind === 'serial') return target.path;
  const { protocol = 'tcp', host, port } = target;
  return `${protocol}://${host.includes(':') ? `[${host}]` : host}:${port}`;
}

/** As a target, but a port's name needs no "serial:" before it, and host:port no "tcp://". */
export function parseConsoleTarget(address: string): ConsoleTarget {
  const hasKind = /^(sim$|serial:|\w+:\/\/)/.test(address);
  const impliedKind = HOST_AND_PORT.test(address) ? 'tcp://' : 'serial:';
  const target = parseTarget(hasKind ? address : impliedKind + address);
  if (target.kind !== 'ssh') return target;
  throw new UserError('ssh gives no console. Name a serial port, tcp://host:port or sim.');
}

export function parseTarget(address: string): Target {
  const text = address.trim();
  if (text === 'sim') return { kind: 'sim' };
  if (/^serial:./.test(text)) return { kind: 'serial', path: text.slice('serial:'.length) };
  if (/^(\/dev\/|COM\d+$)/i.test(text)) return { kind: 'serial', path: text };

  if (/^[^\s/@]+@/.test(text) || BARE_HOST.test(text)) return parseTarget(`ssh://${text}`);

  // The address is not repeated here, as it would carry the password into a log.
  if (/\/\/[^@]*:.*@/.test(text)) {
    throw new UserError('A target must not hold a password. Leave it out, and you will be asked.');
  }
  const bracketed = text.replace(BARE_IPV6, '[$&]');
  const [, kind = '', user, hostText, portText] = NETWORK_ADDRESS.exec(bracketed) ?? [];
  if (!hostText) {
    const hint = /^[\w-]+$/.test(text) ? ` For a host of that name, write ssh://${text}.` : '';
    throw new UserError(`"${text}" is not a target. Use ${FORMS}.${hint}`);
  }
  // A URL writes the "%" before an IPv6 zone as "%25".
  const host = hostText.replace(/^\[|\]$/g, '').replace(/%25(?=.)/, '%');
  const port = portText ? Number(portText) : kind === 'telnet' ? TELNET_PORT : undefined;
  if (port !== undefined && (port < 1 || port > MAX_PORT)) {
    throw new UserError(`The port in "${text}" must be from 1 to ${MAX_PORT}.`);
  }
  if (kind === 'ssh') return { kind, user, host, port };
  if (port === undefined) throw new UserError(`"${text}" needs a port: ${kind}://host:port.`);
  if (kind === 'telnet' || kind === 'rfc2217') return { kind: 'tcp', host, port, protocol: kind };
  return { kind: 'tcp', host, port };
}

/** A host as ssh's own options name it: "[user@]host[:port]", with or without "ssh://". */
export function parseSshHost(address: string): TargetOf<'ssh'> {
  return parseTarget(`ssh://${address.replace(/^ssh:\/\//, '')}`) as TargetOf<'ssh'>;
}
