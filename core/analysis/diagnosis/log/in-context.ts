import { isRemark, WEIGHT } from '../../../reading/messages/error-words';
import type { KnownMessage } from '../../../reading/messages/known-message';
import { KNOWN_MESSAGES } from '../../../reading/messages/known-messages';
import { namesShownUp } from '../../../reading/messages/signs-of-life';
import type { BootVerdict, FullBoot } from '../../boot/boot';
import type { Finding } from '../finding';
import type { CollectedMessage, Sighting } from './error-line-collector';

/** An error this close to the end of a boot that got no further may be why it did not. */
const LAST_LINES_OF_BOOT = 8;
/** Many healthy boots time out once or twice on hardware that is not fitted. */
const PERSISTENT_COUNT = 3;
/** The lines of one trouble come this close before and after its known message. */
const LINES_BEFORE = 8;
const LINES_AFTER = 40;

/** The MMC core asks a new card for each protocol in turn, and most go unanswered. */
const CARD_SEARCH = /^(?:mmc_host )?mmc\d+: .*(?:\bcmd ?\d|\bcommand\b|tuning)/i;
const WILL_RETRY = /\bretry|\btry(?:ing)? again|\bnot (?:yet )?ready|\bdefer|\bwaiting for/i;
const DEVICE_MANAGER = /^(?:init|ueventd|(?:systemd-)?udevd?)(?:\[\d+\])?: /;
const ABORT = /external abort|SError/;

/** Weighs a log's error messages by what the board did before and after them. */
export class MessageContext {
  /** For each boot that was asked about: the last line that shows each device to be up. */
  private readonly upLines = new Map<number, Map<string, number>>();
  private readonly abortLines: number[];

  constructor(
    private readonly boots: FullBoot[],
    findings: Finding[],
  ) {
    const quotes = findings.flatMap(({ evidence }) => evidence);
    this.abortLines = quotes.flatMap(({ text, line }) => (line && ABORT.test(text) ? line : []));
  }

  /** Why the message did no harm in this log, if it did none. */
  routineReason(message: CollectedMessage): string | undefined {
    const { known, routine, sightings } = message;
    if (routine) {
      const isHarmless = (one: Sighting) => !one.isOutsideBoot && !this.precedesAbort(one);
      return !known || sightings.every(isHarmless) ? routine : undefined;
    }
    const reasons = sightings.map((sighting) => this.retryOf(message, sighting));
    return reasons.every(Boolean) ? reasons.at(-1) : undefined;
  }

  /** What shows that the message, in this one boot, was of an attempt that was made again. */
  private retryOf({ known, quote, device }: CollectedMessage, sighting: Sighting) {
    const mayBeRetried = known
      ? known.isRetried
      : CARD_SEARCH.test(quote.text) || WILL_RETRY.test(quote.text);
    if (!device || !mayBeRetried) return undefined;
    const { boot, line = Infinity } = sighting;
    if ((this.upLinesOf(boot).get(device) ?? 0) > line) return 'The device came up afterwards.';
    const isDeferred = this.precedesDeferral(device, sighting);
    return isDeferred ? 'The driver then asked to be probed again.' : undefined;
  }

  /** It was printed only during boots, and never as the last words of one that got no further. */
  hasGoneOn({ sightings }: CollectedMessage): boolean {
    return sightings.every((one) => !one.isOutsideBoot && !this.isLastWordOfBoot(one));
  }

  isInGoodBoot({ sightings }: CollectedMessage): boolean {
    return sightings.every(
      (one) => !one.isOutsideBoot && this.verdictAt(one)?.outcome === 'completed',
    );
  }

  /** Whether an unexplained message leaves a boot clear. One that reports a failure never does. */
  isLesser(message: CollectedMessage): boolean {
    const { quote, weight, sightings } = message;
    if (!this.isInGoodBoot(message)) return false;
    if (sightings.every(({ isFromLoader }) => isFromLoader)) return true;
    return isRemark(quote.text) || (weight < WEIGHT.grave && DEVICE_MANAGER.test(quote.text));
  }

  /** Whether an unexplained message deserves a warning, by its words and by what came next. */
  isWorrying(message: CollectedMessage, sightings: Sighting[]): boolean {
    const { weight, isFromProgram } = message;
    return sightings.some((sighting) => {
      if (sighting.count === 0 || this.retryOf(message, sighting)) return false;
      if (this.isLastWordOfBoot(sighting) && weight >= WEIGHT.plain) return true;
      if (sighting.isOutsideBoot) return weight >= (isFromProgram ? WEIGHT.grave : WEIGHT.plain);
      if (weight < WEIGHT.grave || isFromProgram) return false;
      const outcome = this.verdictAt(sighting)?.outcome ?? 'completed';
      return (
        outcome !== 'completed' || (sighting.count >= PERSISTENT_COUNT && !sighting.isFromLoader)
      );
    });
  }

  private verdictAt({ boot, isWhileBooting }: Sighting): BootVerdict | undefined {
    return isWhileBooting ? this.boots.find(({ number }) => number === boot)?.verdict : undefined;
  }

  private isLastWordOfBoot(sighting: Sighting): boolean {
    const verdict = this.verdictAt(sighting);
    const linesToEnd = (verdict?.lastLine?.line ?? Infinity) - (sighting.line ?? 0);
    return verdict?.outcome === 'unfinished' && linesToEnd < LAST_LINES_OF_BOOT;
  }

  private precedesAbort({ line = Infinity }: Sighting): boolean {
    return this.abortLines.some((abort) => abort > line && abort - line <= LINES_BEFORE);
  }

  private precedesDeferral(device: string, { boot, line = Infinity }: Sighting): boolean {
    const probes = this.boots.find(({ number }) => number === boot)?.probes ?? [];
    const probe = probes.find((one) => one.device === device && one.outcome === 'deferred');
    return (probe?.quote.line ?? 0) > line;
  }

  private upLinesOf(number: number): Map<string, number> {
    let upLines = this.upLines.get(number);
    if (upLines) return upLines;
    this.upLines.set(number, (upLines = new Map<string, number>()));
    const boot = this.boots.find((one) => one.number === number);
    for (const { text, line = 0 } of boot ? [...boot.lines, ...boot.laterLines] : []) {
      for (const name of namesShownUp(text)) upLines.set(name, line);
    }
    return upLines;
  }
}

function isNear({ boot, firstLine = NaN }: Sighting, teller: Sighting): boolean {
  const [from, to] = [teller.firstLine ?? NaN, teller.line ?? NaN];
  return boot === teller.boot && firstLine >= from - LINES_BEFORE && firstLine <= to + LINES_AFTER;
}

/**
 * The known entry in whose finding each message belongs: its own, or that of a message nearby which
 * `tells` it in each boot that printed it.
 */
export function entriesOf(
  messages: CollectedMessage[],
): Map<CollectedMessage, KnownMessage | undefined> {
  const rank = ({ known }: CollectedMessage) =>
    known ? KNOWN_MESSAGES.indexOf(known) : KNOWN_MESSAGES.length;
  const entries = new Map<CollectedMessage, KnownMessage | undefined>();
  const tellers: CollectedMessage[] = [];
  for (const message of messages.toSorted((a, b) => rank(a) - rank(b))) {
    const { known, quote, sightings } = message;
    // An error is not hidden behind a warning.
    const fitting = tellers.filter(
      ({ known: own }) =>
        own !== known &&
        own?.tells?.test(quote.text) &&
        (own.severity === 'error' || known?.severity !== 'error'),
    );
    const [teller, ...later] = sightings.map((sighting) =>
      fitting.find((one) => one.sightings.some((own) => isNear(sighting, own))),
    );
    entries.set(message, teller && later.every(Boolean) ? entries.get(teller) : known);
    if (known?.tells) tellers.push(message);
  }
  return entries;
}
