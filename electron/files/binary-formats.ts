import { UserError } from '#core/base/errors';

const UNPACK = 'Unpack it first; only gzip is read directly.';
const NOT_TEXT = 'Name a text file, such as the output of dmesg, or a trace.dat.';

const TRACE_DAT_MAGIC = '\x17\x08\x44tracing';

/** How each starts, in Latin-1. */
const SIGNATURES = [
  {
    magic: TRACE_DAT_MAGIC,
    what: "trace-cmd's binary trace.dat",
    remedy: 'Open it as a trace, or run "origen-bench analyze" on it.',
  },
  {
    magic: 'PERFILE2',
    what: "perf's binary data",
    remedy: 'Run "perf script -i FILE > trace.txt", and open trace.txt.',
  },
  {
    magic: 'LPKSHHRH',
    what: 'a binary journal',
    remedy: 'Run "journalctl -k --file FILE > kernel.log", and open kernel.log.',
  },
  { magic: 'PK\x03\x04', what: 'a zip archive or an office document', remedy: UNPACK },
  { magic: '\xfd7zXZ\0', what: 'compressed with xz', remedy: UNPACK },
  { magic: '\x28\xb5\x2f\xfd', what: 'compressed with zstd', remedy: UNPACK },
  { magic: '1AY&SY', offset: 4, what: 'compressed with bzip2', remedy: UNPACK },
  { magic: '7z\xbc\xaf', what: 'a 7-Zip archive', remedy: UNPACK },
  { magic: '\x1f\x8b\x08', what: 'gzipped twice', remedy: 'Run gunzip on it once.' },
  { magic: 'ustar', offset: 257, what: 'a tar archive', remedy: UNPACK },
  { magic: '\x7fELF', what: 'a program or a kernel image', remedy: NOT_TEXT },
  { magic: '\x89PNG', what: 'a picture', remedy: NOT_TEXT },
  { magic: '\xff\xd8\xff', what: 'a picture', remedy: NOT_TEXT },
  { magic: '%PDF-', what: 'a PDF document', remedy: NOT_TEXT },
];

/** Random bytes have twice this share of control characters. */
const MAX_CONTROL_SHARE = 0.05;
// eslint-disable-next-line no-control-regex -- they are what it counts
const CONTROL = /[\x01-\x06\x0e-\x1a\x1c-\x1f]/g;
const TEXT_LINE = /[ -~]{24}[\r\n]/g;
const ENOUGH_TEXT_LINES = 2;

export function isTraceDat(head: Buffer): boolean {
  return head.toString('latin1', 0, TRACE_DAT_MAGIC.length) === TRACE_DAT_MAGIC;
}

export function refuseKnownBinary(path: string, head: Buffer): void {
  for (const { magic, offset = 0, what, remedy } of SIGNATURES) {
    if (head.toString('latin1', offset, offset + magic.length) !== magic) continue;
    throw new UserError(`${path} is ${what}. ${remedy}`);
  }
}

/** A console log may hold much noise, from a wrong baud rate, so a few readable lines save it. */
export function refuseUnreadable(path: string, head: string): void {
  const text = head.replaceAll('\0', '');
  if ((text.match(CONTROL)?.length ?? 0) <= text.length * MAX_CONTROL_SHARE) return;
  if ((text.match(TEXT_LINE)?.length ?? 0) >= ENOUGH_TEXT_LINES) return;
  throw new UserError(
    `${path} is binary data, or was captured at the wrong baud rate. ${NOT_TEXT}`,
  );
}
