import { createPrivateKey } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import ssh2, { type IdentityCallback, type ParsedKey, type SignCallback } from 'ssh2';
import { UserError } from '#core/base/errors';
import { fileError } from '../../files/file-errors';

/** In an OpenSSH key, the cipher, the key derivation and its options follow this, in the clear. */
const OPENSSH_MAGIC = 'openssh-key-v1\0';
const FIELDS_BEFORE_KEY_COUNT = 3;
const WORD_BYTES = 4;

/**
 * A key whose passphrase we lack. It poses as an agent that holds the public half, so that the
 * user is asked for the passphrase only if the server would take this key, as with `ssh`.
 */
export class LockedKey extends ssh2.BaseAgent<ParsedKey> {
  /** Without its public half the server cannot be asked, so the key may be the right one. */
  isWanted: boolean;

  constructor(
    readonly path: string,
    private readonly publicKey: ParsedKey | null,
  ) {
    super();
    this.isWanted = !publicKey;
  }

  getIdentities(answer: IdentityCallback<ParsedKey>): void {
    answer(null, this.publicKey ? [this.publicKey] : []);
  }

  sign(_key: ParsedKey, _data: Buffer, ...rest: unknown[]): void {
    this.isWanted = true;
    (rest.at(-1) as SignCallback)(new Error('The key is locked.'));
  }
}

function publicHalfIn(content: Buffer): ParsedKey | null {
  const bytes = Buffer.from(content.toString('latin1').replace(/-----.*-----/g, ''), 'base64');
  if (!bytes.toString('latin1').startsWith(OPENSSH_MAGIC)) return null;
  let at = OPENSSH_MAGIC.length;
  for (let field = 0; field < FIELDS_BEFORE_KEY_COUNT; field++) {
    at += WORD_BYTES + bytes.readUInt32BE(at);
  }
  const start = at + 2 * WORD_BYTES;
  const key = ssh2.utils.parseKey(
    bytes.subarray(start, start + bytes.readUInt32BE(at + WORD_BYTES)),
  );
  return key instanceof Error ? null : key;
}

/** ssh2 reads the older PEM forms, but not PKCS#8, which `openssl genpkey` writes. */
function parsePkcs8(content: Buffer, passphrase: string | undefined): ParsedKey | Error {
  try {
    const key = createPrivateKey({ key: content, passphrase: passphrase ?? '' });
    const type = key.asymmetricKeyType === 'ec' ? 'sec1' : 'pkcs1';
    return ssh2.utils.parseKey(key.export({ type, format: 'pem' }));
  } catch {
    return new Error(content.includes('ENCRYPTED') ? 'Bad passphrase' : 'Unsupported key');
  }
}

export async function readPrivateKey(
  path: string,
  passphrase: string | undefined,
): Promise<ParsedKey | LockedKey> {
  const content = await readFile(path).catch((error: unknown) => {
    throw fileError('read', path, error);
  });
  const isPkcs8 = /BEGIN (ENCRYPTED )?PRIVATE KEY/.test(content.toString('latin1'));
  const key = isPkcs8 ? parsePkcs8(content, passphrase) : ssh2.utils.parseKey(content, passphrase);
  if (key instanceof Error && /passphrase/i.test(key.message)) {
    return new LockedKey(path, publicHalfIn(content));
  }
  if (!(key instanceof Error) && key.isPrivateKey()) return key;
  throw new UserError(
    `${path} is not a private key in OpenSSH's format. Name the file without ".pub", ` +
      'or convert the key with ssh-keygen -p or dropbearconvert.',
  );
}
