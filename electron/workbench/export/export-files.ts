import { basename } from 'node:path';
import { originOnceSaved, type CaptureHeader } from '#core/formats/capture/header';
import type { ReconciledSink } from '#core/formats/events/index';
import { alignmentShiftsUs, type Landmarks } from '#core/presentation/alignment';
import { CsvWriter } from '#core/presentation/export/csv';
import type { ExportFormat, TextSink } from '#core/presentation/export/formats';
import { htmlReport, type ReportSide } from '#core/presentation/export/report/report';
import { textReport } from '#core/presentation/export/report/text-report';
import { TraceEventWriter } from '#core/presentation/export/trace-events';
import { overviewOf } from '#core/presentation/queries/overview';
import { writeWholeFile, type FileContent } from '../../files/write-whole-file';
import { rereadable } from '../../files/pipes';
import { headerOfFile, loadDiagnosed, readEvents } from '../storage/read-events';

export interface ExportRequest {
  /** One or two captures, logs or traces. */
  paths: string[];
  format: ExportFormat;
  /** For CSV: the types or families of events to keep. */
  events?: string[];
}

interface Input {
  path: string;
  header: CaptureHeader;
  read: (onEvent: ReconciledSink) => Promise<unknown>;
}

type Exporter = (inputs: Input[], write: TextSink, request: ExportRequest) => Promise<void>;

async function landmarksOf({ path }: Input): Promise<Landmarks> {
  return overviewOf((await loadDiagnosed(path)).model);
}

async function reportSides(inputs: Input[]): Promise<ReportSide[]> {
  const sides: ReportSide[] = [];
  for (const { header, path } of inputs) sides.push({ header, ...(await loadDiagnosed(path)) });
  return sides;
}

const EXPORTERS: Record<ExportFormat, Exporter> = {
  async perfetto(inputs, write) {
    const sides = inputs.length > 1 ? await Promise.all(inputs.map(landmarksOf)) : [];
    const shiftsUs = alignmentShiftsUs(sides);
    const writer = new TraceEventWriter(write);
    for (const [index, { header, read }] of inputs.entries()) {
      const name = `${header.title} (${originOnceSaved(header)})`;
      const process = writer.addProcess(name, shiftsUs[index]);
      await read((event) => process.add(event));
      process.finish();
    }
    writer.finish();
  },

  async csv(inputs, write, { events }) {
    const writer = new CsvWriter(write, events, inputs.length > 1);
    for (const [index, { path, header, read }] of inputs.entries()) {
      const owner = { side: index ? 'right' : 'left', file: basename(path) };
      await read(writer.rowsOf(originOnceSaved(header), owner));
    }
  },

  async html(inputs, write) {
    write(htmlReport(await reportSides(inputs)));
  },

  async text(inputs, write) {
    write(textReport(await reportSides(inputs)));
  },
};

async function openInput(given: string): Promise<Input> {
  const path = await rereadable(given);
  const header = await headerOfFile(path);
  return { path, header, read: (onEvent) => readEvents(path, { onEvent }) };
}

/** Checks the inputs. The result reads them, and streams the export to whoever writes it. */
export async function openExport(request: ExportRequest): Promise<FileContent> {
  for (const path of request.paths) await headerOfFile(path);
  return async (write) => {
    const inputs = await Promise.all(request.paths.map(openInput));
    await EXPORTERS[request.format](inputs, write, request);
  };
}

export async function exportFiles(request: ExportRequest & { out: string }): Promise<void> {
  await writeWholeFile(request.out, await openExport(request));
}
