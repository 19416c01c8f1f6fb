import { KERNEL_TIMESTAMP, lastLine, plainText, withoutKernelMessages } from '../console-text';
import { positionsOf, type TextMatch } from '../transcript';

const PROMPT_END = /[#$>]$/;

/**
 * Whether a match is only the board's echo of a line that was sent. That is the line's first copy
 * in the output, or a copy after a prompt, as a line editor repeats what was typed ahead.
 * @param match Its `before` reaches back to the sending.
 */
export function isEcho(sent: string, match: TextMatch): boolean {
  if (lastLine(match.before).search(KERNEL_TIMESTAMP) >= 0) return false;
  const before = unbroken(match.before);
  const found = unbroken(match.found);
  const after = unbroken(match.after);

  const isEchoOf = (line: string, at: number) => {
    const rest = line.slice(at + found.length);
    // The end of the echo may still be on its way.
    const isFollowedByRest = after.startsWith(rest) || rest.startsWith(after);
    if (!before.endsWith(line.slice(0, at)) || !isFollowedByRest) return false;
    const earlier = before.slice(0, before.length - at);
    return !earlier.includes(line) || PROMPT_END.test(earlier);
  };
  const lines = found ? sent.split(/[\r\n]/).map(unbroken) : [];
  return lines.some((line) => [...positionsOf(found, line)].some((at) => isEchoOf(line, at)));
}

/** An echo is broken up by the line editor's wrapping, and by kernel messages. */
function unbroken(text: string): string {
  return withoutKernelMessages(plainText(text)).replace(/[\s\p{Cc}]/gu, '');
}
