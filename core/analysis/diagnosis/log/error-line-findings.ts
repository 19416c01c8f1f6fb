import { groupBy, type Group } from '../../../base/group-by';
import { sum } from '../../../base/sum';
import { listNames, sentences } from '../../../base/text/wording';
import { formatCount } from '../../../base/units';
import type { EventType } from '../../../formats/events';
import { isAmong, type KindSet } from '../../../formats/finding-kinds';
import type { FullBoot } from '../../boot/boot';
import type { CoversBoot } from '../../boot/boot-log';
import type { KnownMessage } from '../../../reading/messages/known-message';
import { shapeOf } from '../../../reading/messages/shape';
import { about, type Evidence, type Finding } from '../finding';
import type { ErrorLine } from './error-line';
import type { CollectedMessage, ErrorLineCollector, Sighting } from './error-line-collector';
import { entriesOf, MessageContext } from './in-context';

const QUOTED_MESSAGES = 5;
/** Each of this many devices gets a finding, and the rest share one. */
const MAX_DEVICE_FINDINGS = 6;
const QUOTED_OTHERS = 10;

/** Such a finding quotes few of its repeats, so only its event shows which other boots had it. */
const REPEATED_EVENTS: { kinds: KindSet; event: EventType }[] = [
  { kinds: ['gpu.timeout'], event: 'gpu.timeout' },
  { kinds: ['fault'], event: 'mmu.fault' },
  { kinds: ['cma'], event: 'cma.alloc' },
];

const FIND_SOURCE = '`origen-bench analyze --kernel DIR` finds the code that prints each line.';
const LIST_ALL = '`origen-bench analyze --error-lines` lists them all.';

/** What the error lines of a log add to the other findings. */
export interface ErrorLineReport {
  findings: Finding[];
  /** The unexplained ones first, by device, and the device that looks worst first. */
  errorLines: ErrorLine[];
}

function countOf(messages: CollectedMessage[]): number {
  return sum(messages, ({ count }) => count);
}

function evidenceOf({ quote, count }: CollectedMessage): Evidence {
  return count > 1 ? { ...quote, count } : quote;
}

/** The gravest few, in the log's order. */
function gravest(messages: CollectedMessage[]): Evidence[] {
  const chosen = messages.toSorted((a, b) => b.weight - a.weight).slice(0, QUOTED_MESSAGES);
  return messages.filter((message) => chosen.includes(message)).map(evidenceOf);
}

/** A boot loader's error in a boot is judged with that boot, which shows whether it went on. */
function isLeftToBoot({ known, sightings }: CollectedMessage): boolean {
  return known?.kind === 'boot.loader-error' && !sightings.some((one) => one.isOutsideBoot);
}

/** The line of the latest boot, where that is not the first to have printed these messages. */
function lastRepeat(messages: CollectedMessage[]): Evidence[] {
  const repeated = messages.find(({ sightings }) => sightings.length > 1);
  const line = repeated?.sightings.at(-1)?.line;
  return repeated && line !== undefined ? [{ text: repeated.quote.text, line }] : [];
}

/** @param messages Those of this entry, and those that they tell. */
function describeKnown(
  known: KnownMessage,
  messages: CollectedMessage[],
  context: MessageContext,
): Finding {
  const { kind, title, explanation, actions } = known;
  const own = messages.filter((message) => message.known === known);
  const subjects = own.flatMap((message) => message.subjects ?? []);
  const named = subjects.length ? subjects : own.map(({ device }) => device);
  const names = listNames(named);
  const isHarmless = known.isHarmlessAtBoot && own.every((one) => context.hasGoneOn(one));
  const told = messages.filter((message) => message.known !== known);
  const quoted = new Set([...own.slice(0, QUOTED_MESSAGES), ...told.slice(0, QUOTED_MESSAGES)]);
  return {
    kind,
    ...about(named, kind === 'boot.loader-error' ? 'boot loader' : 'kernel'),
    severity: isHarmless ? 'info' : known.severity,
    confidence: known.showsCause ? 'certain' : 'likely',
    title: names
      ? title.replace('{}', () => names)
      : title.replace(/(?::| on| in| for| of)? \{\}/, ''),
    explanation,
    evidence: [
      ...messages.filter((message) => quoted.has(message)).map(evidenceOf),
      ...lastRepeat(own),
    ],
    actions,
  };
}

function describeDevice(messages: Group<CollectedMessage>): Finding {
  const [{ device }] = messages;
  const lines = formatCount(countOf(messages), 'error line');
  const unquoted = messages.length - QUOTED_MESSAGES;
  return {
    kind: 'log.unexplained',
    subject: device ?? 'log',
    severity: 'warning',
    confidence: 'possible',
    title: `${lines}${device ? ` from ${device}` : ''} that no rule explains`,
    explanation: sentences(
      'The wording or the log level reports a failure. Its cause, and whether it matters, are not ' +
        'known.',
      unquoted > 0 &&
        `${formatCount(unquoted, 'more message is', 'more messages are')} not quoted.`,
    ),
    evidence: gravest(messages),
    actions: unquoted > 0 ? [FIND_SOURCE, LIST_ALL] : [FIND_SOURCE],
  };
}

function describeOthers(
  devices: Group<CollectedMessage>[],
  uncollected: number,
  context: MessageContext,
): Finding {
  const messages = devices.flat();
  const sources = messages.map(({ device }) => device);
  const names = listNames(sources);
  const isAtBoot = messages.every((message) => context.isInGoodBoot(message));
  const perDevice = Math.max(1, Math.floor(QUOTED_OTHERS / devices.length));
  const evidence = devices
    .slice(0, QUOTED_OTHERS)
    .flatMap((own) => gravest(own).slice(0, perDevice));
  const lines = formatCount(countOf(messages) + uncollected, 'lesser error line');
  return {
    kind: 'log.other-errors',
    ...about(sources, 'log'),
    severity: 'info',
    confidence: 'possible',
    title: `${lines} that no rule explains${names && `, from ${names}`}`,
    explanation: sentences(
      isAtBoot
        ? 'Boots print such lines for hardware that is absent or optional, and go on. They matter ' +
            'if one of these devices does not work.'
        : 'Nothing shows whether such lines matter here.',
      uncollected > 0 &&
        `There were so many that ${formatCount(uncollected, 'line')} were only counted.`,
    ),
    evidence,
    actions: evidence.length < messages.length ? [LIST_ALL] : [],
  };
}

function quotedLines(findings: Finding[]): Set<number> {
  return new Set(findings.flatMap(({ evidence }) => evidence.flatMap(({ line }) => line ?? [])));
}

function isInBootOf(finding: Finding, sighting: Sighting, coversBoot: CoversBoot): boolean {
  const quotesBoot = finding.evidence.some((quote) => coversBoot([quote], sighting));
  const event = REPEATED_EVENTS.find(({ kinds }) => isAmong(finding, kinds))?.event;
  if (quotesBoot || !event) return coversBoot(finding.evidence, sighting);
  return sighting.reports.has(event);
}

/** The messages that these findings have not told of, each with the boots in which they have not. */
function untoldMessages(
  messages: CollectedMessage[],
  others: Finding[],
  coversBoot: CoversBoot,
): Map<CollectedMessage, Sighting[]> {
  const quoting = others.map((finding) => ({
    finding,
    lines: quotedLines([finding]),
    shapes: new Set(finding.evidence.map(({ text }) => shapeOf(text))),
  }));
  const untold = new Map<CollectedMessage, Sighting[]>();
  for (const message of messages) {
    if (message.reportedCount >= message.count) continue;
    const { known, quote, shape } = message;
    // A known error keeps its own finding, though another may quote it as a reason.
    const standsAlone = known?.severity === 'error' && !isAmong(known, ['boot']);
    const tellers = quoting.filter(({ finding, lines, shapes }) => {
      if (isAmong(finding, known?.partOf ?? [])) return true;
      return !standsAlone && (lines.has(quote.line ?? NaN) || shapes.has(shape));
    });
    const sightings = message.sightings.filter(
      (one) => !tellers.some(({ finding }) => isInBootOf(finding, one, coversBoot)),
    );
    if (sightings.length) untold.set(message, sightings);
  }
  return untold;
}

function toErrorLine(
  { quote, device, count }: CollectedMessage,
  status: ErrorLine['status'],
): ErrorLine {
  return { ...quote, device, count, status };
}

/** @param others The findings so far, which explain the lines that they quote. */
export function reportErrorLines(
  collector: ErrorLineCollector,
  others: Finding[],
  boots: FullBoot[],
): ErrorLineReport {
  const context = new MessageContext(boots, others);
  const messages = [...collector.messages.values()];
  const routine = new Map(messages.map((message) => [message, context.routineReason(message)]));
  const notable = messages.filter((message) => !routine.get(message));
  const untoldSightings = untoldMessages(notable, others, collector.bootLog.coversBoot);
  const untold = [...untoldSightings.keys()];
  const entries = entriesOf(untold.filter((message) => !isLeftToBoot(message)));
  const known = [...new Set(untold.flatMap((message) => entries.get(message) ?? []))].map(
    (entry) => {
      return describeKnown(
        entry,
        untold.filter((message) => entries.get(message) === entry),
        context,
      );
    },
  );

  const unexplained = untold.filter((message) => !entries.get(message));
  const devices = groupBy(unexplained, ({ device }) => device ?? '')
    .map((own) => ({
      own,
      isWorrying: own.some((message) => context.isWorrying(message, untoldSightings.get(message)!)),
      weight: Math.max(...own.map(({ weight }) => weight)),
      count: countOf(own),
    }))
    .sort((a, b) => +b.isWorrying - +a.isWorrying || b.weight - a.weight || b.count - a.count);
  const ownFindings = Math.min(MAX_DEVICE_FINDINGS, devices.filter((one) => one.isWorrying).length);
  const ranked = devices.map(({ own }) => own);
  const hasOthers = ranked.length > ownFindings || collector.uncollected > 0;

  const isUnexplained = new Set(unexplained);
  const told = messages.filter((message) => !isUnexplained.has(message));
  // A line that a finding gives as its reason was not routine this time.
  const reasons = quotedLines(others);
  const isRoutine = (message: CollectedMessage) =>
    routine.get(message) !== undefined && !reasons.has(message.quote.line ?? NaN);
  return {
    findings: [
      ...known,
      ...ranked.slice(0, ownFindings).map(describeDevice),
      ...(hasOthers
        ? [describeOthers(ranked.slice(ownFindings), collector.uncollected, context)]
        : []),
    ],
    errorLines: [
      ...ranked.flat().map((one) => ({
        ...toErrorLine(one, 'unexplained'),
        ...(context.isLesser(one) && { isLesser: true as const }),
      })),
      ...told.filter((one) => !isRoutine(one)).map((one) => toErrorLine(one, 'explained')),
      ...told
        .filter(isRoutine)
        .map((one) => ({ ...toErrorLine(one, 'routine'), reason: routine.get(one) })),
    ],
  };
}
