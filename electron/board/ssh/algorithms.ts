import type { Algorithms, ServerHostKeyAlgorithm } from 'ssh2';

const HOST_KEY_ALGORITHMS: ServerHostKeyAlgorithm[] = [
  'ssh-ed25519',
  'ecdsa-sha2-nistp256',
  'ecdsa-sha2-nistp384',
  'ecdsa-sha2-nistp521',
  'rsa-sha2-512',
  'rsa-sha2-256',
  'ssh-rsa',
  'ssh-dss',
];

function keyTypeOf(algorithm: string): string {
  return algorithm.startsWith('rsa-') ? 'ssh-rsa' : algorithm;
}

/**
 * Modern algorithms first, then what a Dropbear of 2012 or earlier has.
 * @param knownKeyType Asked for first, so that a board which gains a key does not look changed.
 */
export function algorithmsFor(knownKeyType: string | undefined): Algorithms {
  const isKnown = (algorithm: string) => Number(keyTypeOf(algorithm) === knownKeyType);
  return {
    // Larger groups can block the process for many seconds, so group 14 precedes them.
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
      // Electron's crypto library throws on this one.
      ...('electron' in process.versions ? [] : (['diffie-hellman-group1-sha1'] as const)),
    ],
    serverHostKey: HOST_KEY_ALGORITHMS.toSorted((a, b) => isKnown(b) - isKnown(a)),
  };
}
