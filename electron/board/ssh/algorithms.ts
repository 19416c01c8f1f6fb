import type { Algorithms, ServerHostKeyAlgorithm } from 'ssh2';

/**
 * Electron's crypto library cannot use DSA (https://github.com/electron/electron/issues/16458),
 * and throws on Diffie-Hellman group 1 (https://github.com/Eugeny/tabby/issues/8840).
 */
export const HAS_FULL_CRYPTO = !('electron' in process.versions);

const HOST_KEY_ALGORITHMS: ServerHostKeyAlgorithm[] = [
  'ssh-ed25519',
  'ecdsa-sha2-nistp256',
  'ecdsa-sha2-nistp384',
  'ecdsa-sha2-nistp521',
  'rsa-sha2-512',
  'rsa-sha2-256',
  'ssh-rsa',
  ...(HAS_FULL_CRYPTO ? (['ssh-dss'] as const) : []),
];

function keyTypeOf(algorithm: string): string {
  return algorithm.startsWith('rsa-') ? 'ssh-rsa' : algorithm;
}

/**
 * Modern algorithms first, then what a Dropbear of 2012 or earlier has.
 * @param knownKeyTypes The host key algorithms of these types are asked for first.
 */
export function algorithmsFor(knownKeyTypes: string[]): Algorithms {
  const isKnown = (algorithm: string) => Number(knownKeyTypes.includes(keyTypeOf(algorithm)));
  return {
    // Larger groups can block the process for many seconds, so group 14 precedes them:
    // https://github.com/mscdex/ssh2/issues/1386
    kex: [
      'curve25519-sha256',
      'curve25519-sha256@libssh.org',
      'ecdh-sha2-nistp256',
      'ecdh-sha2-nistp384',
      'ecdh-sha2-nistp521',
      'diffie-hellman-group14-sha256',
      'diffie-hellman-group16-sha512',
      'diffie-hellman-group-exchange-sha256',
      'diffie-hellman-group14-sha1',
      ...(HAS_FULL_CRYPTO ? (['diffie-hellman-group1-sha1'] as const) : []),
    ],
    // Dropbear has had counter mode only since 0.52.
    cipher: { append: ['aes128-cbc', 'aes256-cbc'], prepend: [], remove: [] },
    serverHostKey: HOST_KEY_ALGORITHMS.toSorted((a, b) => isKnown(b) - isKnown(a)),
  };
}
