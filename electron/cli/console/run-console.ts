import { UserError } from '#core/base/errors';
import { parseConsoleTarget } from '#core/formats/target';
import { listPorts } from '#electron/board/console/list-ports';
import { print, printJson, printNote } from '../output';
import { loadSequence } from './load-sequence';
import { loadConsoleProfile, openSession } from './open-session';
import type { ConsoleOptions } from './options';
import { runTerminal } from './terminal';

export async function runConsole(address: string | undefined, options: ConsoleOptions) {
  if (options.list) return printPorts(options.json === true);
  if (!address) {
    throw new UserError(
      'Name a port, as in "origen-bench console /dev/ttyUSB0". --list shows them.',
    );
  }
  const target = parseConsoleTarget(address);
  const profile = await loadConsoleProfile(target, options);
  const sequence = options.play ? await loadSequence(options.play, options) : undefined;
  const session = await openSession(target, profile, options);
  await runTerminal(session, { ...options, prompts: profile?.console, sequence });
}

async function printPorts(asJson: boolean): Promise<void> {
  const ports = await listPorts();
  if (asJson) return printJson({ ports });
  if (ports.length === 0) printNote('No serial port was found. Plug an adapter in.');
  for (const { path, device, description } of ports) {
    print([path, device !== path && device, description].filter(Boolean).join('  '));
  }
}
