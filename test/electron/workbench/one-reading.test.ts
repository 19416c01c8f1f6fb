import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compareCaptures } from '#core/analysis/compare/compare';
import { Pipeline } from '#core/analysis/pipeline';
import { errnoReturnValue } from '#core/base/errno';
import { CsvWriter } from '#core/presentation/export/csv';
import { htmlReport } from '#core/presentation/export/report/report';
import { runQuery } from '#core/presentation/queries/index';
import { OpenCapture } from '#electron/workbench/captures/open-capture';
import { importFile } from '#electron/workbench/import/import-file';
import { CaptureWriter, newHeader } from '#electron/workbench/storage/capture-writer';
import { loadDiagnosed, readEvents } from '#electron/workbench/storage/read-events';
import { CmaRecording, requestsOf } from '#simulator/prediction/replay/cma-recording';
import { SEED } from '#test/core/reading/support';
import { temporaryFolder } from '#test/support/temporary-folder';

// Boots are made up, with what truly happened in each, and are written out as a log and a trace.
// Whatever reads that text must give back the truth.

const occurrence = fc.record({
  kind: fc.constantFrom('failure', 'fault'),
  size: fc.constantFrom(1100, 2025),
  afterMs: fc.constantFrom(1, 40, 3000),
  /** A log is rate-limited, and a trace may be off. */
  sources: fc.constantFrom('log', 'trace', 'both', 'both'),
});
const boot = fc.record({
  mib: fc.constantFrom(16, 32, 128),
  base: fc.constantFrom('0x70000000', '0x6a000000'),
  occurrences: fc.array(occurrence, { maxLength: 6 }),
  layout: fc.constantFrom('appended', 'interleaved'),
});

function linesOf({ mib, base, occurrences, layout }) {
  const log = ['Booting Linux on physical CPU 0x900', `cma: Reserved ${mib} MiB at ${base}`].map(
    (text) => `[    0.000000] ${text}`,
  );
  const trace = layout === 'interleaved' ? log : [];
  let timeUs = 20e6;
  for (const { kind, size, afterMs, sources } of occurrences) {
    // Reports that only one source each gives are told apart by time alone.
    timeUs += afterMs * 1000 + (sources === 'both' ? 0 : 5e6);
    const stamp = (offsetUs) => ((timeUs + offsetUs) / 1e6).toFixed(6);
    const address = (size * 0x40000).toString(16);
    const [logged, traced] =
      kind === 'failure'
        ? [
            `cma: cma_alloc: reserved: alloc failed, req-size: ${size} pages, ret: -12`,
            `cma_alloc_finish: name=reserved pfn=0xffffffff page=00000000 count=${size} align=8`,
          ]
        : [
            `exynos-sysmmu 11e20000.sysmmu: 11c00000.fimd: PAGE FAULT occurred at 0x${address}`,
            `io_page_fault: IOMMU:exynos4-fb 11c00000.fimd iova=0x${address} flags=0x0000`,
          ];
    if (sources !== 'trace') log.push(`[ ${stamp(0)}] ${logged}`);
    if (sources !== 'log') trace.push(`  app-41 [000] ..... ${stamp(30)}: ${traced}`);
  }
  return trace === log ? log : [...log, ...trace];
}

const sorted = (values) => values.map((value) => JSON.stringify(value)).sort();
const countIn = (text, words) => text.split(words).length - 1;

function truthOf(boots) {
  const all = boots.flatMap(({ mib, occurrences }) => occurrences.map((one) => ({ ...one, mib })));
  const failures = all.filter(({ kind }) => kind === 'failure');
  const errnoOf = ({ sources }) => (sources === 'trace' ? null : -12);
  return {
    failures: sorted(failures.map((one) => [one.size, errnoOf(one)])),
    failuresByArea: sorted(failures.map((one) => [one.mib * 256, one.size, errnoOf(one)])),
    faults: all.length - failures.length,
  };
}

function shownInWindow(model) {
  const page = { offset: 0, limit: 100 };
  const failuresByArea = model.cma.areas.flatMap(({ name, pages }) => {
    const { rows } = runQuery(model, 'cmaFailures', { area: name, ...page });
    return rows.map((row) => [pages, row.pages, errnoReturnValue(row.error)]);
  });
  return { failuresByArea: sorted(failuresByArea), faults: runQuery(model, 'faults', page).total };
}

/** "(3 times)" or "(the first of 3 requests)" ends the title of a finding that stands for several. */
function diagnosed(findings, topic) {
  return findings
    .filter(({ kind }) => kind.startsWith(topic))
    .reduce(
      (sum, { title }) => sum + Number(/(\d+) (?:times|requests)\)$/.exec(title)?.[1] ?? 1),
      0,
    );
}

test('analyze, compare, the window and the reports all tell what happened', async () => {
  const folder = temporaryFolder();
  const [path, saved] = [join(folder, 'boots.txt'), join(folder, 'boots.obcap')];
  const header = newHeader({ origin: 'live', title: 'boots', target: 'board' });

  const property = fc.asyncProperty(
    fc.array(boot, { minLength: 1, maxLength: 3 }),
    async (boots) => {
      writeFileSync(path, boots.flatMap(linesOf).join('\n'));
      const { failures, failuresByArea, faults } = truthOf(boots);

      const [pipeline, recording] = [new Pipeline(), new CmaRecording()];
      const { summary, diagnosis } = pipeline;
      recording.follow(pipeline);
      let csv = '';
      const addRow = new CsvWriter((text) => (csv += text)).rowsOf('imported');
      await readEvents(path, { pipeline, onEvent: addRow });
      const result = summary.result();
      const findings = diagnosis.findings();
      expect(sorted(result.cmaFailures.map(({ pages, errno }) => [pages, errno]))).toEqual(
        failures,
      );
      expect(result.faults).toHaveLength(faults);
      expect([diagnosed(findings, 'cma.'), diagnosed(findings, 'fault.')]).toEqual([
        failures.length,
        faults,
      ]);
      expect(recording.areas().flatMap(requestsOf)).toHaveLength(failures.length);
      expect([countIn(csv, '"cma.alloc"'), countIn(csv, '"mmu.fault"')]).toEqual([
        failures.length,
        faults,
      ]);

      // The window is given the parsers' events as they come, and saves them.
      const writer = new CaptureWriter(saved, header);
      const capture = new OpenCapture({ path: saved, header, origin: 'live', writer }, () => {});
      await capture.fill(async ({ onEvent }) => {
        await importFile(path, { onEvent });
        onEvent({ type: 'run.end', timeUs: 0, outcome: 'done' });
      }).finished;
      const [{ model: imported }, { model: reopened }] = [
        await loadDiagnosed(path),
        await loadDiagnosed(saved),
      ];
      for (const model of [capture.model, imported, reopened]) {
        expect(shownInWindow(model)).toEqual({ failuresByArea, faults });
      }

      const { checks } = compareCaptures(imported, reopened);
      const counted = (name) =>
        checks.filter((check) => name.test(check.name)).reduce((sum, { left }) => sum + left, 0);
      expect(checks.filter(({ left, right }) => left !== right)).toEqual([]);
      expect([counted(/^CMA.* failures$/), counted(/^System MMU faults$/)]).toEqual([
        failures.length,
        faults,
      ]);

      const report = htmlReport([
        { header, model: imported, conclusions: new Pipeline().diagnosis.conclude() },
      ]);
      expect([countIn(report, 'CMA request for'), countIn(report, 'System MMU fault at')]).toEqual([
        failures.length,
        faults,
      ]);
    },
  );
  await fc.assert(property, { ...SEED, numRuns: 60 });
}, 60_000);
