import { Option, type Command } from 'commander';
import { CHARACTER_MAP_NAMES, parseCharacterMaps } from '#core/reading/console/character-map';
import { TIMESTAMP_MODES } from '#core/reading/console/timestamps';
import { byteSize, wholeNumber } from '../options';
import type { ConsoleOptions } from './options';
import { addSequenceOptions } from './sequence-options';

const DEFAULT_LINGER_MS = 1000;

export function addConsoleCommand(program: Command): void {
  const command = program
    .command('console')
    .description("open a board's serial console in this terminal; ctrl-t ? lists the keys")
    .argument(
      '[target]',
      'a port such as /dev/ttyUSB0, tcp://, telnet:// or rfc2217://host:port, or sim',
    )
    .option('-l, --list', 'list the serial ports')
    .option('--json', 'with --list, print JSON')
    .option('-b, --baud <rate>', "baud rate (default: the profile's, or 115200)", wholeNumber)
    .addOption(choice('--data-bits <bits>', '8 unless given', ['5', '6', '7', '8']))
    .addOption(choice('--parity <parity>', 'none unless given', ['none', 'even', 'odd']))
    .addOption(choice('--stop-bits <bits>', '1 unless given', ['1', '2']))
    .addOption(choice('--flow <control>', 'none unless given', ['none', 'hardware', 'software']))
    .option('--log <file>', 'append every byte that arrives to this file')
    .addOption(choice('--timestamps <mode>', 'stamp each line', TIMESTAMP_MODES).default('off'))
    .option('--hex', 'show bytes in hexadecimal')
    .option(
      '-m, --map <maps>',
      `map line ends and Backspace: ${CHARACTER_MAP_NAMES.join(', ')}`,
      parseCharacterMaps,
    )
    .option('-e, --local-echo', 'show what you type, for a board that does not')
    .option('--stop-autoboot', "wait for U-Boot's countdown and stop it")
    .option('--play <sequence>', 'play a sequence of U-Boot or shell commands: a file, or a name');
  addSequenceOptions(command)
    .option('--profile <profile>', 'the board to simulate, or whose prompts and baud rate to use')
    .option('--cma <size>', 'boot the simulator with this cma=', byteSize)
    .option('--seed <number>', "the simulator's seed (default: 1)", wholeNumber)
    .option('--wait', 'wait for a port that is not there yet')
    .option('--no-reconnect', 'end when the port goes, rather than wait for it')
    .option('--line-delay <ms>', 'pause after each pasted line (default: 20)', wholeNumber)
    .option('--burst-delay <ms>', 'pause after each 8 pasted bytes (default: 2)', wholeNumber)
    .option(
      '--linger <ms>',
      'after piped input, end on this long a silence',
      wholeNumber,
      DEFAULT_LINGER_MS,
    )
    .action(async (target: string | undefined) => {
      const { runConsole } = await import('./run-console');
      await runConsole(target, command.optsWithGlobals<ConsoleOptions>());
    });
}

function choice(flags: string, description: string, choices: readonly string[]): Option {
  return new Option(flags, description).choices(choices);
}
