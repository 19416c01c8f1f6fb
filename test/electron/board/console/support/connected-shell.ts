import { execFileSync } from 'node:child_process';
import { openSerialShell } from '#electron/board/console/serial-shell';
import { attach } from './sessions';
import { startShellBoard } from './shell-board';

export async function connect(boardOptions) {
  const board = await startShellBoard(boardOptions);
  const { session, text } = await attach(board.adapter.path);
  board.adapter.write('# ');
  const shell = await openSerialShell(session, { login: 'root' });
  return { ...board, session, text, shell };
}

export const ttySettings = ({ path }) => execFileSync('stty', ['-gF', path], { encoding: 'utf8' });
