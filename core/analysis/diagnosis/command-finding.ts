import type { EventOf } from '../../formats/events';
import { quoteAt, type Quote } from '../evidence/quote';
import type { Finding } from './finding';

/** A shell reports a program that a signal ended as this plus the signal's number. */
const SIGNALLED_EXIT = 128;
const CANNOT_EXECUTE_EXIT = 126;
const NOT_FOUND_EXIT = 127;

const CRASH_SIGNALS: Record<number, string> = {
  4: 'SIGILL',
  5: 'SIGTRAP',
  6: 'SIGABRT',
  7: 'SIGBUS',
  8: 'SIGFPE',
  11: 'SIGSEGV',
  31: 'SIGSYS',
};
/** The signals with which a person asks a program to stop. */
const STOP_SIGNALS: Record<number, string> = { 2: 'SIGINT', 15: 'SIGTERM' };
const SIGKILL = 9;

/** A word with its quoted parts, a redirection such as "2>&1", or what ends a command. */
const SHELL_TOKEN = /(?:'[^']*'|"[^"]*"|\\.|[<>]&|[^\s;&|()'"\\])+|[;&|()\n]/g;
const COMMAND_END = /^[;&|()\n]$/;
/** What may stand before a program's name: a variable, a redirection, a wrapper and its options. */
const BEFORE_PROGRAM =
  /^(\w+=|\d*[<>]|-|[\d.]+[smh]?$|([{!]|if|then|else|while|do|exec|env|sudo|nice|time|timeout)$)/;
const SHELL_OWN_WORD = /^([:[}]|cd|echo|exit|export|wait|for|done|fi)$/;
const NOT_FOUND_LINE = /([^\s:/]+): (?:command |inaccessible or )?not found$/;

type Ending = Pick<Finding, 'explanation' | 'actions'> & { verb: string };

/** @param lastOutput The lines that the command printed last. */
export function commandFindings(end: EventOf<'run.end'>, lastOutput: Quote[]): Finding[] {
  if (!end.command?.exitCode) return [];
  const { text, exitCode } = end.command;
  const programs = programsOf(text);
  const complaint = exitCode === NOT_FOUND_EXIT ? lastOutput.at(-1)?.text : undefined;
  const missing = NOT_FOUND_LINE.exec(complaint ?? '')?.[1];
  // A shell line has the status of the last program that it ran.
  const subject = missing ?? programs.at(-1) ?? 'sh';
  const name = missing || programs.length === 1 ? subject : 'The recorded command';
  const { verb, explanation, actions } = describeEnding(exitCode);
  return [
    {
      kind: 'run.command-failed',
      subject,
      severity: exitCode - SIGNALLED_EXIT in STOP_SIGNALS ? 'info' : 'error',
      confidence: 'certain',
      title: `${name} ${verb}`,
      explanation,
      evidence: [...lastOutput, quoteAt(end, `Status ${exitCode} from: ${text}`)],
      actions,
    },
  ];
}

/** "cd /opt && LANG=C ./bin/app -v" gives ["app"]. */
function programsOf(shellLine: string): string[] {
  const programs: string[] = [];
  let awaitsProgram = true;
  for (const [token] of shellLine.matchAll(SHELL_TOKEN)) {
    const word = token.replace(/['"\\]/g, '');
    if (COMMAND_END.test(token)) awaitsProgram = true;
    else if (awaitsProgram && !BEFORE_PROGRAM.test(word)) {
      awaitsProgram = false;
      if (!SHELL_OWN_WORD.test(word)) programs.push(word.slice(word.lastIndexOf('/') + 1));
    }
  }
  return programs.filter(Boolean);
}

function describeEnding(exitCode: number): Ending {
  const signal = exitCode - SIGNALLED_EXIT;
  const explanation = 'The figures cover only what it did until then.';
  if (exitCode === NOT_FOUND_EXIT || exitCode === CANNOT_EXECUTE_EXIT) {
    return {
      verb: exitCode === NOT_FOUND_EXIT ? 'was not found' : 'could not be executed',
      explanation: 'The board could not load the program, or a file that the program needs.',
      actions: ['Give its full path on the board. Check its mode, architecture and libraries.'],
    };
  }
  if (signal in CRASH_SIGNALS) {
    const actions = ['Run it under gdb, or after "ulimit -c unlimited", to see where.'];
    return { verb: `crashed with ${CRASH_SIGNALS[signal]}`, explanation, actions };
  }
  if (signal in STOP_SIGNALS) {
    return { verb: `was stopped with ${STOP_SIGNALS[signal]}`, explanation, actions: [] };
  }
  if (signal === SIGKILL) {
    const actions = ['If nobody killed it, look for the OOM killer in the kernel log.'];
    return { verb: 'was killed with SIGKILL', explanation, actions };
  }
  const actions = ['Look for the cause in what it printed last.'];
  return { verb: `failed with status ${exitCode}`, explanation, actions };
}
