import type { LineSettings } from '#core/formats/line-settings';
import { parseSequence } from '#core/formats/sequence';
import { UserError } from '#core/base/errors';
import { parseConsoleTarget } from '#core/formats/target';
import { listPorts } from '#electron/board/console/list-ports';
import { openConsole, type OpenConsoleOptions } from '#electron/board/console/open-console';
import { refuseIfInUse } from '../../files/files-in-use';
import { readTextFile } from '../../files/read-text-file';
import { print, printJson, printNote } from '../output';
import type { ConsoleOptions } from './options';
import { runTerminal } from './terminal';

type TargetOptions = Omit<OpenConsoleOptions, 'target'>;

export async function runConsole(address: string | undefined, options: ConsoleOptions) {
  if (options.list) return printPorts(options.json === true);
  if (!address) {
    throw new UserError(
      'Name a port, as in "origen-bench console /dev/ttyUSB0". --list shows them.',
    );
  }
  // Whatever can be refused is read first, as opening a port may reset the board.
  const target = parseConsoleTarget(address);
  if (target.kind !== 'sim' && (options.cma ?? options.seed) !== undefined) {
    throw new UserError(
      '--cma and --seed change the simulator only. Boot a board with cma= instead.',
    );
  }
  const needsProfile = target.kind === 'sim' || options.profile !== undefined;
  const profile = needsProfile ? await loadProfile(options.profile) : undefined;
  const prompts = profile?.console;
  const sequence = options.play
    ? parseSequence(await readTextFile(options.play), options.play)
    : undefined;
  if (options.log) refuseIfInUse(options.log);
  const sessionOptions: TargetOptions = {
    settings: {
      baud: options.baud ?? prompts?.baud,
      dataBits: options.dataBits && (Number(options.dataBits) as LineSettings['dataBits']),
      stopBits: options.stopBits && (Number(options.stopBits) as LineSettings['stopBits']),
      parity: options.parity,
      flowControl: options.flow,
    },
    logPath: options.log,
    reconnect: options.reconnect,
    waitForPort: options.wait,
  };
  const session =
    target.kind === 'sim'
      ? await (await import('./simulator')).openSimulator(profile!, options, sessionOptions)
      : await openConsole({ target, ...sessionOptions });
  await runTerminal(session, { ...options, prompts, sequence });
}

async function loadProfile(idOrPath: string | undefined) {
  const { Library } = await import('#electron/workbench/library/library');
  return new Library().loadProfile(idOrPath);
}

async function printPorts(asJson: boolean): Promise<void> {
  const ports = await listPorts();
  if (asJson) return printJson({ ports });
  if (ports.length === 0) printNote('No serial port was found. Plug an adapter in.');
  for (const { path, device, description } of ports) {
    print([path, device !== path && device, description].filter(Boolean).join('  '));
  }
}
