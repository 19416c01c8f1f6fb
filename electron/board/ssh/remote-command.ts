import { shellQuote } from '../shell';

/** Dropbear before 2015.68 refuses a command of more than 1,024 bytes. */
const MAX_COMMAND_BYTES = 1000;

const PID_MARK = 'origen-bench-pid';

/** The line with which every command starts its output. What precedes it is a login script's. */
export const PID_LINE = new RegExp(`${PID_MARK} (\\d+)\\n`);

/** Old Dropbears leave sbin out of PATH. */
const PREAMBLE = `PATH=$PATH:/sbin:/usr/sbin; exec 2>&1; echo ${PID_MARK} $$`;

/** sshd gives a command a process group, by which all of it can be ended. Dropbear does not. */
const IN_OWN_GROUP = `sh -c 's=; kill -0 -$$ 2>&- || s=$(command -v setsid); exec $s sh -c "$0"'`;

function inPosixShell(script: string): string {
  return `exec ${IN_OWN_GROUP} ${shellQuote(`${PREAMBLE}; ${script}`)}`;
}

/** What to ask the server to execute and, where the command is too long for that, to send first. */
export function packCommand(command: string): { request: string; input: string } {
  const request = inPosixShell(command);
  if (Buffer.byteLength(request) <= MAX_COMMAND_BYTES) return { request, input: '' };
  // `read` takes no more than its line, so the rest of the input is left for the command.
  const readLines =
    `script=; left=${command.split('\n').length}; while [ $left -gt 0 ]; do ` +
    'IFS= read -r line || exit; script="$script$line\n"; left=$((left - 1)); done';
  return { request: inPosixShell(`${readLines}; eval "$script"`), input: `${command}\n` };
}
