import { describe, expect, test } from 'vitest';
import { diagnose } from '#test/core/analysis/diagnosis/support';
import { parse } from '#test/core/reading/support';
import { HEALTHY_BOOTS, PLANTED_BOOTS, recordedLines } from '#test/support/planted-boots';

const conclude = (lines) => diagnose(parse(lines)).conclude();

test.each(Object.keys(HEALTHY_BOOTS))('%s raises no alarm, and its noise is a remark', (name) => {
  const { verdict, findings, errorLines } = conclude(recordedLines(name));
  expect(findings).toEqual([]);
  expect(verdict.outcome).toBe('clear');
  expect(new Set(errorLines.map(({ status }) => status))).toEqual(new Set(['routine']));
});

describe.each(Object.entries(PLANTED_BOOTS))('%s', (name, { finds }) => {
  const lines = recordedLines(name);
  const { verdict, findings } = conclude(lines);

  test('has its cause as the first finding', () => {
    expect(verdict.outcome).toBe('problem');
    expect(JSON.stringify(findings[0])).toMatch(finds);
  });

  test("quotes none of the board's usual noise, and advises nothing that is set already", () => {
    const said = JSON.stringify(findings);
    expect(said).not.toMatch(/cooling device|dummy regulator|no regulator|disable failed/);
    if (lines.some((line) => line.includes(' rootwait'))) expect(said).not.toMatch(/add rootwait/i);
  });

  test('has the same cause after a healthy boot, and when quoted in a mail', () => {
    const session = [...recordedLines('healthy-gpu-board'), ...lines];
    const [first] = conclude(session.map((line) => `> ${line}`)).findings;
    expect(first.title).toBe(findings[0].title);
  });
});
