import { shellQuote, type BoardShell } from '../shell';
import { missingToolDefinitions } from './missing-tools';

/** The lines that each command prints when run in the root folder, all in one exchange. */
export async function askAll<Name extends string>(
  shell: BoardShell,
  root: string,
  commands: Record<Name, string>,
  signal?: AbortSignal,
): Promise<Record<Name, string[]>> {
  const entries = Object.entries<string>(commands);
  const parts = entries.map(([name, command]) => `echo; echo ==${name}; (${command})`);
  const script = `exec 2>/dev/null; cd ${shellQuote(`${root}/`)} || exit; ${parts.join('; ')}`;
  const definitions = await missingToolDefinitions(shell, signal);
  const { output } = await shell.run(definitions + script, { signal });

  const answers = new Map<string, string[]>(entries.map(([name]) => [`==${name}`, []]));
  let answer: string[] | undefined;
  for (const line of output.split('\n')) {
    if (answers.has(line)) answer = answers.get(line);
    else if (line.trim()) answer?.push(line.trim());
  }
  const named = entries.map(([name]) => [name, answers.get(`==${name}`)]);
  return Object.fromEntries(named) as Record<Name, string[]>;
}
