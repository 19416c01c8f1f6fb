import { InvalidArgumentError, type Command } from 'commander';
import type { Variables } from '#core/formats/sequence';

export interface SequenceOptions {
  set?: Variables;
  allowHostCommands?: boolean;
}

export function addSequenceOptions(command: Command): Command {
  return command
    .option('--set <name=value>', "give one of the sequence's variables a value", addVariable)
    .option('--allow-host-commands', "run the sequence's commands for this computer, unasked");
}

function addVariable(text: string, earlier: Variables | undefined): Variables {
  const [, name, value = ''] = /^(\w+)=(.*)$/s.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError('Expected a name, "=" and a value.');
  return { ...earlier, [name]: value };
}
