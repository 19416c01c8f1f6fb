import { closeSync, openSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { originOnceSaved, type CaptureHeader } from '#core/formats/capture/header';
import { CaptureModel } from '#core/capture/model';
import { Diagnosis } from '#core/analysis/diagnosis/diagnosis';
import { UserError } from '#core/base/errors';
import type { EventSink } from '#core/formats/events/index';
import { CsvWriter } from '#core/presentation/export/csv';
import type { ExportFormat, TextSink } from '#core/presentation/export/formats';
import { htmlReport, type ReportSide } from '#core/presentation/export/report/report';
import { TraceEventWriter } from '#core/presentation/export/trace-events';
import { MIB } from '#core/base/units';
import { headerOfFile } from '../storage/header-of-file';
import { fileError } from '../../files/file-errors';
import { readEvents } from '../storage/read-events';

const WRITE_CHARACTERS = MIB;

export interface ExportRequest {
  /** One or two captures, logs or traces. */
  paths: string[];
  format: ExportFormat;
  out: string;
  /** For CSV: the types or families of events to keep. */
  events?: string[];
}

interface Input {
  header: CaptureHeader;
  read: (onEvent: EventSink) => Promise<unknown>;
}

type Exporter = (inputs: Input[], write: TextSink, request: ExportRequest) => Promise<void>;

const EXPORTERS: Record<ExportFormat, Exporter> = {
  async perfetto(inputs, write) {
    const writer = new TraceEventWriter(write);
    for (const { header, read } of inputs) {
      const process = writer.addProcess(`${header.title} (${originOnceSaved(header)})`);
      await read((event) => process.add(event));
      process.finish();
    }
    writer.finish();
  },

  async csv(inputs, write, { events }) {
    const writer = new CsvWriter(write, events);
    for (const { header, read } of inputs) await read(writer.rowsOf(originOnceSaved(header)));
  },

  async html(inputs, write) {
    const sides: ReportSide[] = [];
    for (const { header, read } of inputs) {
      const [model, diagnosis] = [new CaptureModel(), new Diagnosis()];
      await read((event) => {
        model.add(event);
        diagnosis.add(event);
      });
      sides.push({ header, model, findings: diagnosis.findings() });
    }
    write(htmlReport(sides));
  },
};

export async function exportFiles(request: ExportRequest): Promise<void> {
  const { paths, format, out } = request;
  const inputs: Input[] = [];
  for (const path of paths) {
    inputs.push({
      header: await headerOfFile(path),
      read: (onEvent) => readEvents(path, { onEvent }),
    });
    if (isSameFile(path, out))
      throw new UserError(`${out} is the file being exported. Name another.`);
  }
  await writeWhole(out, (write) => EXPORTERS[format](inputs, write, request));
}

function isSameFile(path: string, other: string): boolean {
  const [a, b] = [path, other].map((one) => statSync(one, { throwIfNoEntry: false }));
  return a?.ino === b?.ino && a?.dev === b?.dev;
}

/** Streams to a file that appears only once it is complete. A pipe is written directly. */
async function writeWhole(
  path: string,
  produce: (write: TextSink) => Promise<void>,
): Promise<void> {
  const isSpecial = statSync(path, { throwIfNoEntry: false })?.isFile() === false;
  const partial = isSpecial ? path : `${path}.${process.pid}.part`;
  let descriptor: number | undefined;
  let pending = '';
  const flush = () => {
    try {
      writeFileSync((descriptor ??= openSync(partial, 'w')), pending);
      pending = '';
    } catch (error) {
      throw fileError('write', path, error);
    }
  };
  try {
    flush();
    await produce((text) => {
      pending += text;
      if (pending.length > WRITE_CHARACTERS) flush();
    });
    flush();
    if (!isSpecial) renameSync(partial, path);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
    if (!isSpecial) rmSync(partial, { force: true });
  }
}
