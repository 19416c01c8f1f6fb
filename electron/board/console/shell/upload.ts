import { UserError } from '#core/base/errors';
import { KIB } from '#core/base/units';
import { shellQuote, type CommandResult } from '#electron/board/shell';
import { printfFormat } from './board-functions';
import { CHECKSUMS } from './checksums';
import type { BoardTools, UploadDecoder } from './shell-channel';

/** What has to be sent again when a checksum fails: under half a second at 115200 baud. */
const PIECE_BYTES = 3 * KIB;

/** The command that prints some bytes. */
const PRINT_WITH: Record<UploadDecoder, (bytes: Buffer) => string> = {
  base64: (bytes) => `echo ${bytes.toString('base64')} | base64 -d`,
  printf: (bytes) => `printf '${printfFormat(bytes)}'`,
  print(bytes) {
    const octals = Array.from(bytes, (byte) => byte.toString(8));
    return `for byte in ${octals.join(' ')}; do print -n "\\\\0$byte"; done`;
  },
};

/** Each piece is a command, and so is checked and sent again until it arrives whole. */
export async function uploadInPieces(
  run: (command: string) => Promise<CommandResult>,
  tools: BoardTools,
  path: string,
  content: Uint8Array,
): Promise<void> {
  const file = shellQuote(path);
  const mustRun = async (command: string) => {
    const { exitCode, output } = await run(command);
    if (exitCode === 0) return output;
    throw new UserError(`Cannot write ${path} on the board: ${output.trim() || 'no cause given'}`);
  };

  await mustRun(`: >${file}`);
  for (let offset = 0; offset < content.length; offset += PIECE_BYTES) {
    const piece = Buffer.from(content.subarray(offset, offset + PIECE_BYTES));
    await mustRun(`${PRINT_WITH[tools.decoder](piece)} >>${file}`);
  }
  const [sum] = (await mustRun(`${tools.checksum} <${file}`)).split(/\s/);
  if (sum === CHECKSUMS[tools.checksum](content)) return;
  throw new UserError(`${path} on the board is not what was sent. Check that its disk has room.`);
}
