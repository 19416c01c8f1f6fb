import { expect, test } from 'vitest';
import { TraceParser } from '#core/reading/trace-parser';
import { parse } from '#test/core/reading/support';
import { readProjectFile } from '#test/simulator/support';
import { made } from '#test/support/events';
import { findingsOf, findingsOfLog, verdicts } from './support';

/** Recorded on the GPU board without CMA's debugfs. An innocent process had more pages than any pinner. */
function recorded(name) {
  const lines = readProjectFile(`test/fixtures/pins/${name}.obcap`).trim().split('\n');
  return lines.slice(1).map((line) => JSON.parse(line));
}

test.each([
  ['pipe', 'camerad', 'certain'],
  ['socket', 'codec', 'likely'],
  ['shared', 'codec', 'likely'],
  ['untraced', 'camerad', 'likely'],
  ['unmapped', 'reserved', 'certain'],
])('the recorded pin "%s" is put down to %s', (name, subject, confidence) => {
  expect(findingsOf(recorded(name))).toMatchObject([{ kind: 'cma.pinned', subject, confidence }]);
});

test.each([
  ['slow-preempted', 'preempted', 'rt'],
  ['slow-lock', 'lock', 'viewer'],
  ['slow-migration', 'migration', 'reserved'],
])('the recording "%s" has the cause %s', (name, cause, subject) => {
  expect(findingsOf(recorded(name))).toMatchObject([{ kind: 'cma.slow', cause, subject }]);
});

test('a process that only could have pinned the pages is a lead, and not the culprit', () => {
  const [{ title, explanation, actions }] = findingsOf(recorded('unmapped'));
  expect(title).not.toContain('codec');
  expect(explanation).toContain('cannot be tied to a process. None maps the pages. codec could');
  expect(actions[0]).toContain('Stop codec');
});

const refused = (timeUs, stuckPfns) =>
  made.alloc(timeUs, null, 512, { error: 'EBUSY', busyRetries: 2, stuckPfns });
const page = (use, mappedBy, fields = {}) => ({
  pfn: 7,
  use,
  isUnderIo: false,
  mappedBy,
  ...fields,
});
const PROCESSES = { 1: 'camerad', 2: 'viewer', 3: 'camerad' };
function scan(stuckPages, withPipes = [], fields = {}) {
  const suspects = Object.entries(PROCESSES).map(([pid, process]) => ({
    pid: Number(pid),
    process,
    unreadPipeBytes: withPipes.includes(Number(pid)) ? 1 : 0,
    pinnedBytes: 0,
  }));
  const place = { type: 'cma.pins', timeUs: 100, area: 'reserved', isTraced: true };
  return { ...place, stuckPages, suspects, ...fields };
}
const allocation = { task: 'thumbd-9', frames: ['__alloc_pages', 'do_anonymous_page'] };

test.each([
  ['anonymous memory, beside a stranger with a pipe', [page('anonymous', [1])], [2], 'camerad'],
  ['anonymous memory of two processes of one name', [page('anonymous', [1, 3])], [], 'camerad'],
  ['anonymous memory of two programs', [page('anonymous', [1, 2])], [], 'reserved'],
  ['the same, where both have the pipe', [page('anonymous', [1, 2])], [1, 2], 'camerad, viewer'],
  ['an unmapped page that page_owner knows', [page('anonymous', [], { allocation })], [], 'thumbd'],
  ['shared memory with one user', [page('shmem', [1])], [], 'camerad'],
  ['shared memory that another may have spliced', [page('shmem', [1])], [2], 'reserved'],
  ['a file that is merely mapped', [page('file', [1])], [], 'reserved'],
  ['a file that is mapped and may be spliced', [page('file', [1, 2])], [2], 'viewer'],
  ['a file under I/O', [page('file', [1], { isUnderIo: true })], [1], 'reserved'],
  ['a page reused after a short pin', [page('anonymous', [2]), page('free', [])], [], 'reserved'],
])('a stuck page: %s', (_, pages, withPipes, subject) => {
  expect(findingsOf([refused(1, [7]), scan(pages, withPipes)])).toMatchObject([{ subject }]);
});

test('each failure is put down to the process at whose page it stopped', () => {
  const pages = [page('anonymous', [1]), page('anonymous', [2], { pfn: 8 })];
  const findings = findingsOf([refused(1, [7]), refused(2, [8]), refused(3, [7]), scan(pages)]);
  expect(findings.map(({ title }) => title)).toEqual([
    'Pages pinned by camerad kept CMA from freeing 2 MiB (2 times)',
    'Pages pinned by viewer kept CMA from freeing 2 MiB',
  ]);
});

test('a scan explains no failure of an earlier boot', () => {
  const events = [
    refused(1, [7]),
    { type: 'boot.begin', timeUs: 2 },
    scan([page('anonymous', [1])]),
  ];
  expect(findingsOf(events)).toMatchObject([{ subject: 'reserved' }]);
});

test("a workload's own pin has the subject that its simulation has", () => {
  const own = scan([page('anonymous', [1])], [1]);
  own.suspects[0].isWorkload = true;
  expect(findingsOf([refused(1, [7]), own])).toMatchObject([{ subject: 'reserved' }]);
});

test('without a trace, a few stray pages name nobody', () => {
  const pages = (count, pid) => Array.from({ length: count }, () => page('anonymous', [pid]));
  const findingOf = (found) => findingsOf([refused(1), scan(found, [], { isTraced: false })])[0];
  expect(findingOf(pages(2, 1)).subject).toBe('reserved');
  expect(findingOf([...pages(9, 1), ...pages(9, 2)]).subject).toBe('reserved');
  expect(findingOf([...pages(9, 1), ...pages(1, 2)])).toMatchObject({
    subject: 'camerad',
    confidence: 'possible',
  });
});

test('a board that could not be looked at says why', () => {
  const [finding] = findingsOf([refused(1, [7]), scan([], [], { reason: 'it is shy' })]);
  expect(finding.subject).toBe('reserved');
  expect(finding.explanation).toContain('Whose they are is not known: it is shy.');
});

test('a recorded failure with nowhere to migrate to comes before its page allocation failure', () => {
  expect(verdicts(findingsOf(recorded('no-memory')))).toEqual([
    'error cma.no-memory certain',
    'warning memory.page-allocation likely',
  ]);
});

test.each([
  ['a range was tried', '6b000', 'cma.no-memory'],
  ['none was', 'ffffffff', 'cma.no-room'],
])('ENOMEM in a trace, where %s', (_, pfn, kind) => {
  const lines = [
    'viewer-9 [000] ..... 5.000000: cma_alloc_start: name=reserved count=2048 align=8',
    `viewer-9 [000] ..... 5.010000: cma_alloc_finish: name=reserved pfn=0x${pfn} page=00000000 count=2048 align=8 errorno=-12`,
  ];
  const events = parse(lines, (onEvent) => new TraceParser(onEvent));
  expect(findingsOf(events)).toMatchObject([{ kind }]);
});

test('a log shows it by a hole that fits, or by the backtrace of the migration', () => {
  const failed =
    '[   50.000000] cma: cma_alloc: reserved: alloc failed, req-size: 2025 pages, ret: -12';
  const hole =
    '[   50.000100] cma: number of available pages: 4000@256=> 4000 free of 8192 total pages';
  const frame = '[   49.900000]  migrate_pages from __alloc_contig_migrate_range+0x1d0/0x4f0';
  expect(verdicts(findingsOfLog(failed, hole))).toEqual(['error cma.no-memory likely']);
  expect(verdicts(findingsOfLog(frame, failed))).toEqual(['error cma.no-memory certain']);
});
