import { readFile, stat } from 'node:fs/promises';
import type { ConsoleProblem } from '#core/reading/console/status';
import { messageOf, UserError } from '#core/base/errors';
import { isPseudoTerminal, type PortHolder } from './port-holders';

const GROUP_READ_WRITE = 0o060;

/** serialport gives no error codes, only the system's words. */
export async function explainOpenFailure(
  path: string,
  error: unknown,
  findHolders: (path: string) => Promise<PortHolder[]>,
): Promise<ConsoleProblem> {
  const message = messageOf(error);
  // On Windows, "Access denied" is what a port that is in use gives.
  if (/cannot lock|resource busy|access denied/i.test(message)) {
    return portBusy(path, await findHolders(path));
  }
  if (/permission denied|not permitted/i.test(message)) return noPermission(path);
  if (/no such (file|device)|file not found/i.test(message)) {
    return {
      code: 'port-missing',
      cause: `There is no serial port at ${path}.`,
      remedy: 'Plug the adapter in, or choose another port.',
    };
  }
  if (/inappropriate ioctl|is a directory/i.test(message)) {
    const remedy = 'Name a port, such as /dev/ttyUSB0.';
    return { code: 'cannot-open', cause: `${path} is not a serial port.`, remedy };
  }
  return {
    code: 'cannot-open',
    cause: `Cannot open ${path}: ${systemWords(error)}.`,
    remedy: 'Check that the adapter supports these line settings, or plug it in again.',
  };
}

/**
 * serialport clears the break before it sets DTR and RTS, and gives up where that fails:
 * https://github.com/serialport/node-serialport/issues/2777
 */
export async function explainSignalFailure(path: string, error: unknown): Promise<UserError> {
  if (await isPseudoTerminal(path)) {
    const message = `${path} has no break, DTR or RTS; a pseudo-terminal never has.`;
    return new UserError(message, 'not-supported');
  }
  return new UserError(
    `${path} refused to set break, DTR and RTS: ${systemWords(error)}. They are set together, ` +
      'so on an adapter that has no break, such as a CH343 or CH347, none of them can be.',
    'not-supported',
  );
}

export function rateRefused(path: string, baud: number, error: unknown): UserError {
  return new UserError(`${path} cannot be set to ${baud} baud: ${systemWords(error)}.`);
}

export function portBusy(path: string, holders: PortHolder[]): ConsoleProblem {
  const unknown = holders.length === 0;
  return {
    code: 'port-busy',
    cause: `${path} is in use by ${unknown ? 'another program' : describeHolders(holders)}.`,
    remedy: unknown ? `Close it; "sudo fuser -v ${path}" names it.` : 'Close that, and try again.',
  };
}

export function portShared(path: string, holders: PortHolder[]): ConsoleProblem {
  return {
    code: 'port-shared',
    cause: `${path} is also open in ${describeHolders(holders)}, which may take some of its bytes.`,
    remedy: 'Close that if output goes missing.',
  };
}

export function portLost(path: string): ConsoleProblem {
  return { code: 'link-lost', cause: `${path} has gone.`, remedy: 'Plug the adapter in again.' };
}

function systemWords(error: unknown): string {
  return messageOf(error).replace(/^Error:? |, cannot set$/g, '');
}

function describeHolders(holders: PortHolder[]): string {
  return holders.map(({ command, pid }) => `${command} (pid ${pid})`).join(', ');
}

async function noPermission(path: string): Promise<ConsoleProblem> {
  const group = await groupWithAccess(path);
  return {
    code: 'no-permission',
    cause: `You have no permission to open ${path}.`,
    remedy: group
      ? `Join its group with "sudo usermod -aG ${group} $USER", then log in again.`
      : `No group may use it either: get access with "sudo setfacl -m u:$USER:rw ${path}".`,
  };
}

async function groupWithAccess(path: string): Promise<string | null> {
  const file = await stat(path).catch(() => null);
  if (!file || (file.mode & GROUP_READ_WRITE) !== GROUP_READ_WRITE) return null;
  const groups = await readFile('/etc/group', 'utf8').catch(() => '');
  const entries = groups.split('\n').map((line) => line.split(':'));
  return entries.find(([, , id]) => id === String(file.gid))?.[0] ?? String(file.gid);
}
