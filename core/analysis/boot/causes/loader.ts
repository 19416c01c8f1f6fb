import { judgeLine, reportsError } from '../../../reading/messages/judge-line';
import type { StopCause } from '../boot';
import type { Quote } from '../../evidence/quote';
import { inLogOrder } from './boot-text';

const QUOTED_REASONS = 3;
const LOAD_FAILURE = /Unable to (?:read file|use)|File not found|Bad device|Card did not respond/;
/** An image from an earlier try may still be in memory, whatever failed to load since. */
const GOOD_IMAGE = /Verifying Checksum \.+ OK/;
const REGISTERS = /^r1=0x/;

/** Why the boot loader, or the kernel's first steps, stopped in these last lines, if they did. */
export function causeOfLoaderStop(lines: Quote[]): StopCause | undefined {
  for (const [index, quote] of lines.entries()) {
    const known = judgeLine(quote.text)?.known;
    if (known?.kind !== 'boot.loader-error') continue;
    const before = lines.slice(0, index);
    const sinceGoodImage = before.slice(
      before.findLastIndex(({ text }) => GOOD_IMAGE.test(text)) + 1,
    );
    const reasons = sinceGoodImage.filter(reportsError).slice(-QUOTED_REASONS);
    const wasNotLoaded = reasons.some(({ text }) => LOAD_FAILURE.test(text));
    const registers = lines.slice(index).find(({ text }) => REGISTERS.test(text));
    return {
      title: known.title,
      explanation: wasNotLoaded
        ? 'A file or the card could not be read just before, so the image was never loaded.'
        : known.explanation,
      confidence: wasNotLoaded || known.showsCause ? 'certain' : 'likely',
      evidence: inLogOrder(reasons, quote, registers),
      actions: wasNotLoaded
        ? ['Check the device number, the partition and the file name in the boot command.']
        : known.actions,
    };
  }
  return undefined;
}
