const PAGE_BYTES = 4096;

/** An event's `format` file. Each field is its declaration and size, and they lie without padding. */
export function formatOf(name, id, fields, printFormat) {
  let offset = 8;
  const lines = fields.map(([declaration, size]) => {
    const isSigned = Number(/^(?:int|long|s64) /.test(declaration));
    offset += size;
    return `\tfield:${declaration};\toffset:${offset - size};\tsize:${size};\tsigned:${isSigned};`;
  });
  return `name: ${name}\nID: ${id}\nformat:\n${lines.join('\n')}\n\nprint fmt: ${printFormat}\n`;
}

/** Writes version 6 files of a machine other than the one that the fixtures come from. */
export function machine({ isBigEndian, longBytes }) {
  const int = (bytes, value) => {
    const digits = BigInt.asUintN(bytes * 8, BigInt(value)).toString(16);
    const buffer = Buffer.from(digits.padStart(bytes * 2, '0'), 'hex');
    return isBigEndian ? buffer : buffer.reverse();
  };
  const join = (...parts) => Buffer.concat(parts.flat().map((part) => Buffer.from(part)));
  const padTo = (buffer, multiple) =>
    Buffer.concat([buffer], Math.ceil(buffer.length / multiple) * multiple);
  const sized = (bytes, text) => join(int(bytes, text.length), text);
  const header = (type, delta) => int(4, isBigEndian ? type * 2 ** 27 + delta : delta * 32 + type);

  return {
    int,
    event(delta, id, pid, ...fields) {
      const data = padTo(join(int(2, id), int(2, 0), int(4, pid), fields), 4);
      if (data.length <= 112) return join(header(data.length / 4, delta), data);
      return join(header(0, delta), int(4, data.length + 4), data);
    },
    timeExtend: (ns) => join(header(30, ns % 2 ** 27), int(4, Math.floor(ns / 2 ** 27))),
    timestamp: (ns) => join(header(31, ns % 2 ** 27), int(4, Math.floor(ns / 2 ** 27))),
    discarded: (delta) => join(header(29, delta), int(4, 12), Buffer.alloc(8, 0xff)),
    page(timeNs, events, lost?) {
      const data = join(events);
      const flags = lost === undefined ? 0 : 2 ** 31 + 2 ** 30;
      const count = int(longBytes, lost ?? 0);
      return padTo(
        join(int(8, timeNs), int(longBytes, data.length + flags), data, count),
        PAGE_BYTES,
      );
    },
    /** `cpus` holds the pages of each. */
    file({ formats, cpus, clock = 'local', symbols = '', statistics = 'CPU: 0' }) {
      const start = join(
        '\x17\x08\x44tracing6\0',
        [int(1, Number(isBigEndian)), int(1, 4), int(4, PAGE_BYTES)],
        ['header_page\0', sized(8, `field: local_t commit;\toffset:8;\tsize:${longBytes};`)],
        ['header_event\0', sized(8, ''), int(4, 0), int(4, 1), 'test\0', int(4, formats.length)],
        formats.map((format) => sized(8, format)),
        [sized(4, symbols), sized(4, ''), sized(8, '41 my app\n'), int(4, cpus.length)],
        ['options  \0', int(2, 4), int(4, 0), int(2, 2), sized(4, `${statistics}\0`), int(2, 0)],
        'flyrecord\0',
      );
      let offset = 2 * PAGE_BYTES;
      const index = cpus.map(({ length }) => {
        offset += length * PAGE_BYTES;
        return join(int(8, offset - length * PAGE_BYTES), int(8, length * PAGE_BYTES));
      });
      return join(padTo(join(start, index, sized(8, `[${clock}]`)), 2 * PAGE_BYTES), cpus.flat());
    },
  };
}
