import type { Command } from 'commander';

export function addAdviseCmaCommand(program: Command): void {
  program.command('advise-cma');
}
