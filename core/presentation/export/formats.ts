export const EXPORT_FORMATS = {
  perfetto: { ending: '.json', title: 'a Perfetto trace' },
  csv: { ending: '.csv', title: 'CSV' },
  html: { ending: '.html', title: 'an HTML report' },
  text: { ending: '.txt', title: 'plain text' },
} as const;

export type ExportFormat = keyof typeof EXPORT_FORMATS;

export const EXPORT_FORMAT_NAMES = Object.keys(EXPORT_FORMATS) as ExportFormat[];

export type TextSink = (text: string) => void;
