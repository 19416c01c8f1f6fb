import { KIB } from '#core/base/units';
import { KERNEL_TIMESTAMP, plainText } from '#electron/board/console/console-text';
import { FrameReader } from '#electron/board/console/shell/frame-reader';

/** Several of the serial shell's lines, whose echo may still be on its way. */
const REMEMBERED_CHARACTERS = 2 * KIB;
/** Every line that the serial shell types has one of its names. */
const OWN_COMMAND = /_ob_/;
const BARE_PROMPT = /(?:[#$>]|\^[C\\Z])$/;
const LEADING_PROMPT = /^[^#$>]*[#$>] /;
const MAX_PROMPT_CHARACTERS = 200;

/**
 * Keeps a serial shell's traffic from the user. While it is hiding, what passes is whole lines
 * that are neither frames, nor the echo of what was sent, nor prompts: the kernel's, that is.
 */
export class ProtocolFilter {
  /** Null while everything passes. */
  private reader: FrameReader | null = null;
  private sent = '';
  /** The end of what has passed, from its last line feed on. One character for each byte. */
  private shownLine = '';
  private passing = '';

  /** Starts hiding, if need be. */
  noteSent(text: string): void {
    this.sent = this.sent.slice(-REMEMBERED_CHARACTERS) + text;
    this.reader ??= new FrameReader({
      onOutput() {},
      onReply() {},
      onOtherLine: (line) => {
        if (!this.isOwn(line)) this.passing += `${line}\r\n`;
      },
    });
  }

  /** Returns what the user is to see of these bytes. */
  pass(bytes: Uint8Array): Uint8Array {
    if (!this.reader) return this.show(bytes);
    this.passing = '';
    this.reader.feed(bytes);
    return this.showOnNewLine(this.passing);
  }

  /** Stops hiding. Returns the prompt at which the board stands, unless that is showing already. */
  reveal(): Uint8Array {
    const prompt = plainText(this.reader?.unfinished ?? '');
    this.reader = null;
    this.sent = '';
    return this.showOnNewLine(prompt === plainText(this.shownLine) ? '' : prompt);
  }

  private isOwn(line: string): boolean {
    const text = plainText(line).trim();
    // A line editor breaks a long echo into several lines, of which the first has the prompt.
    if ([text, text.replace(LEADING_PROMPT, '')].some((echo) => this.sent.includes(echo)))
      return true;
    if (text.search(KERNEL_TIMESTAMP) === 0) return false;
    return OWN_COMMAND.test(text) || BARE_PROMPT.test(text);
  }

  /** The end of the line at which hiding began has been hidden. */
  private showOnNewLine(text: string): Uint8Array {
    return this.show(Buffer.from(text && this.shownLine ? `\r\n${text}` : text, 'latin1'));
  }

  private show(bytes: Uint8Array): Uint8Array {
    const end =
      this.shownLine + Buffer.from(bytes.subarray(-MAX_PROMPT_CHARACTERS)).toString('latin1');
    this.shownLine = end.slice(end.lastIndexOf('\n') + 1).slice(-MAX_PROMPT_CHARACTERS);
    return bytes;
  }
}
