import { createHmac } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { describeHostKey, type HostKey } from './known-hosts';
import type { HostConfig } from './ssh-config';

const ENTRY = /^\s*(?:(@\S+)\s+)?([^#\s]\S*)\s+\S+\s+([A-Za-z\d+/]{16,}=*)/;

export interface OpenSshHostKey extends HostKey {
  isRevoked: boolean;
  /** "/home/me/.ssh/known_hosts:12" */
  place: string;
}

function matchesPattern(pattern: string, name: string): boolean {
  const escaped = pattern.replace(/[\\^$.+()[\]{}|]/g, '\\$&');
  return new RegExp(`^${escaped.replaceAll('*', '.*').replaceAll('?', '.')}$`, 'i').test(name);
}

/** The first field of an entry is a hashed name, or patterns of which "!" excludes. */
function namesHost(field: string, name: string): boolean {
  const [, salt, hash] = /^\|1\|(.+)\|(.+)$/.exec(field) ?? [];
  if (salt) {
    return createHmac('sha1', Buffer.from(salt, 'base64')).update(name).digest('base64') === hash;
  }
  const matching = field.split(',').filter((one) => matchesPattern(one.replace(/^!/, ''), name));
  return matching.length > 0 && !matching.some((one) => one.startsWith('!'));
}

/** The keys that OpenSSH's files hold for a host. Those files are never written. */
export async function openSshKeysOf(config: HostConfig): Promise<OpenSshHostKey[]> {
  const { host, port, hostKeyAlias } = config;
  const name = (hostKeyAlias ?? (port === 22 ? host : `[${host}]:${port}`)).toLowerCase();
  const keys: OpenSshHostKey[] = [];
  for (const path of config.knownHostsPaths) {
    const lines = (await readFile(path, 'utf8').catch(() => '')).split('\n');
    for (const [index, line] of lines.entries()) {
      const [, marker, field, blob = ''] = ENTRY.exec(line) ?? [];
      // Certificates are not supported, so an authority's key is of no use.
      if (!field || marker === '@cert-authority' || !namesHost(field, name)) continue;
      const key = describeHostKey(Buffer.from(blob, 'base64'));
      keys.push({ ...key, isRevoked: marker === '@revoked', place: `${path}:${index + 1}` });
    }
  }
  return keys;
}
