import type { ErrorCode, ErrorDetails, UserError } from '../base/errors';
import type { ConnectRequest } from './api/run-calls';

export interface Challenge {
  title: string;
  confirmLabel: string;
  /** The name of the secret to type, if there is one. */
  secret?: string;
  /** @param details Those of the refusal that the user was shown. */
  answer: (secret: string, details: ErrorDetails) => Partial<ConnectRequest>;
}

/** Only the key that the user saw is trusted: not a jump host's, nor one that came since. */
function trustKeyShown(_secret: string, { fingerprint }: ErrorDetails): Partial<ConnectRequest> {
  return { trustFingerprint: fingerprint };
}

/** What the user can do about a refused connection, by the error's code. */
const CHALLENGES: Partial<Record<ErrorCode, Challenge>> = {
  'unknown-host-key': {
    title: 'This board is new',
    confirmLabel: 'Trust this key',
    answer: trustKeyShown,
  },
  'changed-host-key': {
    title: 'The host key has changed',
    confirmLabel: 'I reflashed it: replace the key',
    answer: trustKeyShown,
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

export function challengeOf({ code }: UserError): Challenge | undefined {
  return code && CHALLENGES[code];
}
