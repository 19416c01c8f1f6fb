import type { BootReport } from '#core/analysis/boot-test/report';
import { describeCounts, describeDifferences } from '#core/analysis/boot-test/report-text';
import { describeFailures, describeJudgement } from '#core/analysis/boot-test/report-text';
import { findingsText } from '#core/analysis/diagnosis/finding-text';
import { describeProblem } from '#core/reading/console/status';
import { LineSplitter } from '#core/reading/line-splitter';
import { cleanTerminalText } from '#core/reading/terminal-text';
import type { ConsoleSession } from '#electron/board/console/console-session';
import { describingProgress } from '#electron/board/console/transfer/progress-text';
import { ERASE_LINE } from '../progress';
import { print, printNote } from '../output';

/** In a CI job's log, a transfer's progress gets one line in this time. */
const LOGGED_PROGRESS_MS = 10_000;

/** Tells on standard error how the boots go. */
export function narrateBoots(
  session: ConsoleSession,
  flags: { repeat: number; showConsole?: boolean },
) {
  const { isTTY } = process.stderr;
  const say = (text: string) => {
    if (isTTY) process.stderr.write(ERASE_LINE);
    printNote(text);
  };
  let loggedMs = performance.now();
  const showProgress = (text: string) => {
    if (isTTY) return void process.stderr.write(`${ERASE_LINE}  ${text}\r`);
    if (performance.now() - loggedMs < LOGGED_PROGRESS_MS) return;
    loggedMs = performance.now();
    say(`  ${text}`);
  };

  if (flags.showConsole) relayLines(session, (line) => say(`  | ${line}`));
  relayProblems(session, say);
  return {
    onBootStart(number: number) {
      if (flags.repeat > 1) say(`Boot ${number} of ${flags.repeat}`);
    },
    onStep: say,
    onTransfer: describingProgress(showProgress),
    onNote: (text: string) => say(`  ${text}`),
    onFollowing: () => say('Following the boot'),
    onReport({ boots }: BootReport) {
      if (flags.repeat > 1) say(describeJudgement(boots.at(-1)!));
    },
  };
}

function relayLines(session: ConsoleSession, onLine: (line: string) => void): void {
  const decoder = new TextDecoder();
  const splitter = new LineSplitter(({ text }) => onLine(cleanTerminalText(text)));
  session.onData((bytes) => splitter.push(decoder.decode(bytes, { stream: true })));
}

function relayProblems(session: ConsoleSession, say: (text: string) => void): void {
  let said: string[] = [];
  const relay = () => {
    const { problem, warnings } = session.status;
    const texts = [...(problem ? [problem] : []), ...warnings].map(describeProblem);
    for (const text of texts) if (!said.includes(text)) say(text);
    said = texts;
  };
  relay();
  session.onStatus(relay);
}

export function printBootReport(report: BootReport, repeat: number): void {
  const { number, boot, findings, capture } = report;
  if (repeat > 1) {
    for (const line of [describeCounts(report), ...describeFailures(report)]) print(line);
    print(`\nBoot ${number}:`);
  }
  print(describeJudgement(report));
  if (boot?.facts.kernel) print(`  Linux ${boot.facts.kernel}`);
  const lastLine = boot?.verdict.lastLine?.text;
  if (lastLine && report.outcome !== 'good') print(`  Last line: ${lastLine}`);
  if (capture) print(`  Saved ${capture}`);
  if (findings.length > 0) print(`\n${findingsText(findings)}`);
  if (boot && report.outcome !== 'broken-bench') printDifferences(report);
}

function printDifferences({ baseline, differences }: BootReport): void {
  if (!baseline || !differences) return print('\nThere is no earlier good boot to compare with.');
  const name = baseline.isLastGood ? `the last good boot (${baseline.startedAt})` : baseline.path;
  const lines = describeDifferences(differences);
  print(lines.length > 0 ? `\nWhat differs from ${name}:` : `\nNothing differs from ${name}.`);
  for (const line of lines) print(`  ${line}`);
}
