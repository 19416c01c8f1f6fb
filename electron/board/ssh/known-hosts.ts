import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { z } from 'zod';
import { JsonDocument } from '#core/base/text/json-document';
import { formatVersion } from '#core/base/text/schema-fields';
import { errorCode, fileError } from '../../files/file-errors';
import { markInUse } from '../../files/files-in-use';
import { SharedFile } from '../../files/shared-file';

const KNOWN_HOSTS_VERSION = 1;
const LENGTH_BYTES = 4;

const hostKeySchema = z.object({ type: z.string(), fingerprint: z.string() });
export type HostKey = z.infer<typeof hostKeySchema>;

const knownHostsSchema = z.object({
  version: formatVersion(KNOWN_HOSTS_VERSION),
  /** By "host:port". */
  hosts: z.record(z.string(), hostKeySchema),
});

/** The fingerprint is the one that `ssh-keygen -l` and `dropbearkey -y` print. */
export function describeHostKey(blob: Buffer): HostKey {
  const digest = createHash('sha256').update(blob).digest('base64').replace(/=+$/, '');
  return {
    type: blob.toString('latin1', LENGTH_BYTES, LENGTH_BYTES + blob.readUInt32BE()),
    fingerprint: `SHA256:${digest}`,
  };
}

/** A damaged file is an error: taking it as empty would let a changed key pass for a new one. */
export async function readKnownHosts(path: string): Promise<Record<string, HostKey>> {
  markInUse(path, 'reads');
  try {
    return new JsonDocument(await readFile(path, 'utf8'), path).validate(knownHostsSchema).hosts;
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return {};
    throw fileError('read', path, error);
  }
}

export function rememberHostKey(path: string, address: string, key: HostKey): Promise<void> {
  const read = async () => ({ version: KNOWN_HOSTS_VERSION, hosts: await readKnownHosts(path) });
  const file = new SharedFile(path, { version: KNOWN_HOSTS_VERSION, hosts: {} }, read);
  return file.update(({ hosts }) => ({ hosts: { ...hosts, [address]: key } }));
}
