import { UserError, type ErrorCode } from '#core/base/errors';

const NOT_TEXT = 'Name a text file, such as the output of dmesg, or a trace.dat.';

const CHECK_TREE = 'origen-bench doctor --dtb';

const unpackWith = (command: string) => `Unpack it with "${command}", and open what comes out.`;

function compressed(magic: string, tool: string, offset = 0): Signature {
  const remedy = unpackWith(`${tool} -dc FILE > unpacked`);
  return { magic, offset, what: `compressed with ${tool}`, remedy };
}

interface Signature {
  magic: string;
  offset?: number;
  what: string;
  remedy: string;
  code?: ErrorCode;
}

const TRACE_DAT_MAGIC = '\x17\x08\x44tracing';

/** How each starts, in Latin-1. */
const SIGNATURES: Signature[] = [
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
  {
    magic: '\xd0\x0d\xfe\xed',
    what: 'a device tree blob (.dtb)',
    remedy: `Check it with "${CHECK_TREE} FILE --kernel DIR [--config CONFIG]".`,
    code: 'device-tree-blob',
  },
  compressed('\xfd7zXZ\0', 'xz'),
  compressed('\x5d\0\0', 'lzma'),
  compressed('1AY&SY', 'bzip2', 4),
  compressed('\x04\x22\x4d\x18', 'lz4'),
  compressed('\x02\x21\x4c\x18', 'lz4'),
  compressed('\x89LZO\0', 'lzop'),
  compressed('LZIP\x01', 'lzip'),
  compressed('\x1f\x9d\x90', 'compress'),
  { magic: '\x1f\x8b\x08', what: 'packed twice', remedy: unpackWith('gzip -dc FILE > unpacked') },
  {
    magic: '\x28\xb5\x2f\xfd',
    what: 'packed twice',
    remedy: unpackWith('zstd -dc FILE > unpacked'),
  },
  {
    magic: 'PK\x03\x04',
    what: 'a zip archive or an office document',
    remedy: unpackWith('unzip FILE'),
  },
  { magic: '7z\xbc\xaf', what: 'a 7-Zip archive', remedy: unpackWith('7z x FILE') },
  { magic: 'Rar!\x1a\x07', what: 'a RAR archive', remedy: unpackWith('unrar x FILE') },
  { magic: 'ustar\0', offset: 257, what: 'a tar archive', remedy: unpackWith('tar -xf FILE') },
  { magic: 'ustar  \0', offset: 257, what: 'a tar archive', remedy: unpackWith('tar -xf FILE') },
  ...['070701', '070702', '070707', '\xc7\x71'].map((magic) => {
    return { magic, what: 'a cpio archive', remedy: unpackWith('zcat -f FILE | cpio -id') };
  }),
  {
    magic: '!<arch>\n',
    what: 'an ar archive or a Debian package',
    remedy: unpackWith('ar x FILE'),
  },
  {
    magic: '\xed\xab\xee\xdb',
    what: 'an RPM package',
    remedy: unpackWith('rpm2cpio FILE | cpio -id'),
  },
  { magic: 'hsqs', what: 'a SquashFS image', remedy: unpackWith('unsquashfs FILE') },
  { magic: '\x27\x05\x19\x56', what: 'an image for U-Boot', remedy: NOT_TEXT },
  { magic: '\x18\x28\x6f\x01', offset: 36, what: 'a kernel image', remedy: NOT_TEXT },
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

const PACKET_TAG = 0x0a;
const ENOUGH_PACKETS = 8;
const WIRE = { varint: 0, fixed64: 1, bytes: 2, fixed32: 5 };
const FIXED_BYTES = { [WIRE.varint]: 0, [WIRE.fixed64]: 8, [WIRE.fixed32]: 4 };

const CONFIG_OPTION = /^(?:CONFIG_\w+=|# CONFIG_\w+ is not set)/;
const DTS_REMARKS =
  /"(?:[^"\\\n]|\\.)*"|\/\*[^]*?(?:\*\/|(?![^]))|\/\/.*|^[ \t]*#(?:.*\\\r?\n)*.*/gm;
/** A directive, the start of the root or of a labelled node, or a macro. */
const DTS_STATEMENT = /^(?:\/[a-z\d-]+\/|(?:\w+:\s*)*(?:\/|&\S+)\s*(?:\{|$)|\{|[A-Z_\d]+\(.*\);?$)/;
const LOG_LINE = /^(?:<\d>)?\[ *\d+\.\d+\]/;
const JSON_TRACE = /^\s*(?:\{[^]{0,400}"traceEvents"\s*:|\[\s*\{[^\]]{0,400}"ph"\s*:)/;

export function isTraceDat(head: Buffer): boolean {
  return head.toString('latin1', 0, TRACE_DAT_MAGIC.length) === TRACE_DAT_MAGIC;
}

export function refuseKnownBinary(path: string, head: Buffer): void {
  for (const { magic, offset = 0, what, remedy, code } of SIGNATURES) {
    if (head.toString('latin1', offset, offset + magic.length) !== magic) continue;
    throw new UserError(`${path} is ${what}. ${remedy}`, code);
  }
  if (isPerfettoTrace(head)) {
    throw new UserError(
      `${path} is a Perfetto trace. Run "traceconv systrace FILE trace.txt", and open trace.txt.`,
    );
  }
}

/** It has no magic. It is a row of protobuf fields of number 1, each of which holds fields in turn. */
function isPerfettoTrace(head: Buffer): boolean {
  let at = 0;
  const varint = () => {
    let value = 0;
    for (let factor = 1; at < head.length; factor *= 128) {
      const byte = head[at++]!;
      value += (byte & 0x7f) * factor;
      if (byte < 0x80) break;
    }
    return value;
  };
  const skipField = () => {
    const wireType = varint() % 8;
    const value = wireType === WIRE.varint || wireType === WIRE.bytes ? varint() : 0;
    at += wireType === WIRE.bytes ? value : (FIXED_BYTES[wireType] ?? NaN);
  };
  let packets = 0;
  while (at < head.length && packets < ENOUGH_PACKETS) {
    if (varint() !== PACKET_TAG) return false;
    const end = varint() + at;
    // A packet of ftrace events may reach past the head.
    if (end > head.length) break;
    while (at < end) skipField();
    if (at !== end) return false;
    packets++;
  }
  return packets > 0 && head.toString('latin1', 0, at).search(CONTROL) >= 0;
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

/**
 * The refusal for text that is wholly of another kind, as far as `head` goes. One line of a log
 * among its lines makes it a log that quotes them.
 */
export function refusalOfText(path: string, head: string): UserError | null {
  const refusal = (what: string, remedy: string) => new UserError(`${path} is ${what}. ${remedy}`);
  if (isKernelConfig(head)) {
    const command = `${CHECK_TREE} BOARD.dtb --kernel DIR --config FILE`;
    return refusal(
      'a kernel configuration (.config)',
      `Check a tree against it with "${command}".`,
    );
  }
  if (isTreeSource(head)) {
    const check = `check the result with "${CHECK_TREE} BOARD.dtb --kernel DIR"`;
    const compile = 'Compile it with "make dtbs" or "dtc -o BOARD.dtb FILE"';
    return refusal('device tree source (.dts)', `${compile}, and ${check}.`);
  }
  if (!JSON_TRACE.test(head)) return null;
  return refusal(
    'a Perfetto trace in JSON',
    'Open it in Perfetto, or name the file that it was made from.',
  );
}

function linesOf(text: string): string[] {
  return text.split(/[\r\n]+/).flatMap((line) => line.trim() || []);
}

function isKernelConfig(head: string): boolean {
  if (!head.includes('CONFIG_')) return false;
  const lines = linesOf(head);
  const fits = (line: string) => CONFIG_OPTION.test(line) || line.startsWith('#');
  return lines.every(fits) && lines.some((line) => CONFIG_OPTION.test(line));
}

function isTreeSource(head: string): boolean {
  if (!/\/dts-v1\/|^\s*(?:\/|&\S+)\s*\{|^#include .*\.dtsi?"/m.test(head)) return false;
  let depth = 0;
  return linesOf(head.replace(DTS_REMARKS, '')).every((line) => {
    const fits = depth > 0 ? !LOG_LINE.test(line) : DTS_STATEMENT.test(line);
    depth += line.split('{').length - line.split('}').length;
    return fits;
  });
}
