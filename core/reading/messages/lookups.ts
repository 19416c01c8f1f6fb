import type { SupplyKind } from '../device-tree/references';

/** What a driver asked for, and did not get. */
export interface Lookup {
  kind: SupplyKind;
  /** "clock" */
  noun: string;
  /** As in clock-names, where the line gives it. */
  name?: string;
}

const RESOURCES: [kind: SupplyKind, noun: string, words: string][] = [
  ['gpio', 'GPIO', 'gpios?'],
  ['clock', 'clock', '[a-z]?clocks?(?![ -](?:freq|rate))|[a-z]{0,4}clks?(?! rate)'],
  ['supply', 'supply', 'regulators?|suppl(?:y|ies)'],
  ['reset', 'reset', 'resets?'],
  ['phy', 'PHY', 'phys?'],
  ['power-domain', 'power domain', '(?:power|pm)[ -]domains?'],
  ['interrupt', 'interrupt', 'irqs?|interrupts?'],
];

const COULD_NOT = String.raw`\b(?:fail(?:ed|s)?|unable|error|can ?not|can't|could(?: not|n't))(?: to)?`;
const GET = String.raw`(?:get(?:ting)?|find|acquire|obtain|look ?up|retrieve|request(?:ing)?)`;

/** "failed to get the bus clock", "get bus clk failed", "clk_get() failed" */
function failureToGet(words: string): string {
  const resource = String.raw`(?<![a-z])(?:${words})(?![a-z])`;
  return [
    String.raw`${COULD_NOT} ${GET} [^:,]{0,40}?${resource}`,
    String.raw`\bget [^:,]{0,30}?${resource}[^:,]{0,30} (?:fail|error)`,
    String.raw`${resource}[_ ](?:bulk_)?get\S{0,30} (?:\S+ )?(?:fail|error)`,
  ].join('|');
}

/** Drivers say this of what is optional too, so it counts only as the reason of a failed probe. */
function absenceOf(words: string): string {
  return String.raw`\b(?:no|missing) (?:\S+ )?(?:${words})\b|\b(?:${words})\b.{0,30} (?:not found|missing)`;
}

const READINGS = RESOURCES.map(([kind, noun, words]) => ({
  kind,
  noun,
  pattern: new RegExp(`${failureToGet(words)}|${absenceOf(words)}`, 'i'),
}));

/** A failed lookup of what a device cannot run without. GPIOs and interrupts are often optional. */
export const FAILED_LOOKUP = new RegExp(
  failureToGet(
    RESOURCES.flatMap(([kind, , words]) =>
      ['gpio', 'interrupt'].includes(kind) ? [] : words,
    ).join('|'),
  ),
  'i',
);

/** The places in which a line gives the name, the surest first. */
const NAMES = [
  /@[\da-f]+:([\w.-]+)\(\d+\)/,
  /['"]([\w.-]{1,40})['"]/,
  /\b(?:clock|clk|regulator|supply|reset|phy|IRQ):? (?!(?:fail|error|err|not|for|from|control\w*|number|index|ret|node)(?:ed)?\b)([a-z][\w.-]{0,40})(?=$|[:,]| not| \(| -)/i,
  /\bget (?:the )?(?!the |a |an |any )([a-z][\w.-]{0,40}) (?:clock|clk|regulator|supply|reset|phy)\b/i,
];

/** Reads any driver's complaint that it did not get a clock, a supply or the like. */
export function readLookup(text: string): Lookup | undefined {
  const reading = READINGS.find(({ pattern }) => pattern.test(text));
  if (!reading) return undefined;
  const name = NAMES.map((pattern) => pattern.exec(text)?.[1]).find(Boolean);
  return { kind: reading.kind, noun: reading.noun, name };
}
