/** "player-412" → 412 */
export function pidOfTask(task: string | undefined): number | undefined {
  const digits = /-(\d+)$/.exec(task ?? '')?.[1];
  return digits === undefined ? undefined : Number(digits);
}

/** "player-412" → "player" */
export function nameOfTask(task: string): string {
  return task.replace(/-\d+$/, '');
}
