import { KeyIndex } from '../../base/text/key-index';
import type { Rule } from './rule';
import { bootRules } from './rules/boot';
import { cmaRules } from './rules/cma';
import { crashRules } from './rules/crashes';
import { lossRules } from './rules/losses';
import { meminfoRules } from './rules/meminfo';
import { maliRules } from './rules/mali';
import { pageOwnerRules } from './rules/page-owner';
import { otherDriverRules } from './rules/other-drivers';
import { sysmmuRules } from './rules/sysmmu';

/** The first rule that matches a message takes it. */
const ALL_RULES = [
  ...crashRules,
  ...lossRules,
  ...sysmmuRules,
  ...maliRules,
  ...otherDriverRules,
  ...cmaRules,
  ...bootRules,
  ...meminfoRules,
  ...pageOwnerRules,
];
const RULES = new KeyIndex(ALL_RULES);

export const RULE_KEYS = ALL_RULES.map(({ key }) => key);

/**
 * Signs that someone is writing about a message, in the text before it: a quotation mark,
 * a mail's subject, three words in a row, or a word directly before it.
 */
const PROSE =
  /["`“‘]|(?:^| )'|^(?:Subject|Re):|\[PATCH|(?:^| )[A-Za-z']+,? [a-z']+,? [a-z']+:? |(?:^| )[A-Za-z]?[a-z]+,? $/;
const SHELL_PROMPT = /^.{0,80}?(?:[#$]|login:) /;

export interface RuleMatch {
  rule: Rule;
  match: RegExpExecArray;
}

function isProse({ input, index }: RegExpExecArray): boolean {
  return PROSE.test(input.slice(0, index).replace(SHELL_PROMPT, ''));
}

/** With `joinAt`, only a match that runs across that place in the text counts. */
export function findRule(text: string, fromKernel: boolean, joinAt?: number): RuleMatch | null {
  for (const rule of RULES.entriesIn(text)) {
    const match = rule.pattern.exec(text);
    // What only adds to a report is believed because of that report.
    if (!match || (!fromKernel && rule.read && isProse(match))) continue;
    const end = match.index + match[0].length;
    if (joinAt === undefined || (match.index < joinAt && end > joinAt)) return { rule, match };
  }
  return null;
}
