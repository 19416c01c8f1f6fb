import type { ConnectRequest } from '#core/presentation/api/run-calls';

export interface Challenge {
  title: string;
  confirmLabel: string;
  /** The name of the secret to type, if there is one. */
  secret?: string;
  answer: (secret: string) => Partial<ConnectRequest>;
}

/** What the user can do about a refused connection, by the error's code. */
export const CHALLENGES: Record<string, Challenge> = {
  'unknown-host-key': {
    title: 'This board is new',
    confirmLabel: 'Trust this key',
    answer: () => ({ acceptNewHostKey: true }),
  },
  'changed-host-key': {
    title: 'The host key has changed',
    confirmLabel: 'I reflashed it: replace the key',
    answer: () => ({ replaceHostKey: true }),
  },
  'password-needed': {
    title: 'The board asks for a password',
    confirmLabel: 'Log in',
    secret: 'Password',
    answer: (password) => ({ password }),
  },
  'passphrase-needed': {
    title: 'The key is encrypted',
    confirmLabel: 'Unlock',
    secret: 'Passphrase',
    answer: (passphrase) => ({ passphrase }),
  },
};

export const CHALLENGE_CODES = Object.keys(CHALLENGES);
