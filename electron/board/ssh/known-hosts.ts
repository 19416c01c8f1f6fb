import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { z } from 'zod';
import { JsonDocument } from '#core/base/text/json-document';
import { formatVersion } from '#core/base/text/schema-fields';
import { writeWholeFile } from '../../files/write-whole-file';
import { errorCode, fileError } from '../../files/file-errors';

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
  try {
    return new JsonDocument(await readFile(path, 'utf8'), path).validate(knownHostsSchema).hosts;
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return {};
    throw fileError('read', path, error);
  }
}

/** Two boards may be trusted at once, and neither entry may be lost. */
let lastWrite: Promise<unknown> = Promise.resolve();

export function rememberHostKey(path: string, address: string, key: HostKey): Promise<void> {
  const write = lastWrite.then(async () => {
    const hosts = { ...(await readKnownHosts(path)), [address]: key };
    const text = JSON.stringify({ version: KNOWN_HOSTS_VERSION, hosts }, null, 2);
    await writeWholeFile(path, `${text}\n`);
  });
  lastWrite = write.catch(() => undefined);
  return write;
}
