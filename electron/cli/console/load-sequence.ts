import { UserError } from '#core/base/errors';
import { hostCommandsOf, type Sequence } from '#core/formats/sequence';
import { SequenceFolder } from '#electron/workbench/console/sequence-folder';
import { defaultDataFolder } from '#electron/workbench/storage/data-folder';
import { ask, canAsk } from '../ask';
import { printNote } from '../output';
import type { SequenceOptions } from './sequence-options';

export interface LoadedSequence {
  sequence: Sequence;
  sequenceFolder: string;
  allowedHostCommands: string[];
}

/** Reads a sequence by file or name, and gets the user's consent to its host commands. */
export async function loadSequence(
  idOrPath: string,
  options: SequenceOptions,
): Promise<LoadedSequence> {
  const { sequence, folder } = await new SequenceFolder(defaultDataFolder()).load(
    idOrPath,
    options.set,
  );
  const commands = hostCommandsOf(sequence);
  if (commands.length > 0 && !options.allowHostCommands) await askToAllow(idOrPath, commands);
  return { sequence, sequenceFolder: folder, allowedHostCommands: commands };
}

async function askToAllow(name: string, commands: string[]): Promise<void> {
  const list = commands.map((command) => `  ${command}`).join('\n');
  const warning = `${name} runs these commands on this computer, with your rights:\n${list}`;
  if (!canAsk()) {
    const remedy = 'If you trust them, add --allow-host-commands.';
    throw new UserError(`${warning}\n${remedy}`, 'host-command-refused');
  }
  printNote(warning);
  if (/^y(es)?$/i.test((await ask('Run them? [y/N] ')).trim())) return;
  throw new UserError('The sequence was not played.', 'host-command-refused');
}
