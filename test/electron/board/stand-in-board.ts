import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { startSshServer } from '#test/support/ssh-server';

export const DEBUGFS = 'sys/kernel/debug';
export const TRACING = `${DEBUGFS}/tracing`;

/** An idle trace buffer, on a kernel with these tracepoints and no instances. */
export function tracingFiles(tracepoints) {
  const switches = tracepoints.map((name) => [`${TRACING}/events/${name}/enable`, '0\n']);
  return {
    [`${TRACING}/trace_pipe`]: '',
    [`${TRACING}/trace`]: '# tracer: nop\n#\n',
    [`${TRACING}/current_tracer`]: 'nop\n',
    [`${TRACING}/set_event`]: '',
    [`${TRACING}/tracing_on`]: '0\n',
    ...Object.fromEntries(switches),
  };
}

/** An area of 128 pages at 0x60000000. */
export function cmaFiles(bitmap = '0 0 0 0', folder = 'reserved') {
  const values = { count: 128, base_pfn: 0x60000, order_per_bit: 0, bitmap };
  const files = Object.entries(values).map(([file, value]) => [
    `${DEBUGFS}/cma/${folder}/${file}`,
    `${value}\n`,
  ]);
  return Object.fromEntries(files);
}

/** A tree of plain files in place of a board's kernel, behind a real ssh server. */
export async function standInBoard(files) {
  const server = await startSshServer();
  const root = join(server.home, "the board's root");
  mkdirSync(root);
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), content);
  }
  return {
    server,
    root,
    shell: await server.connect(),
    read: (path) => readFileSync(join(root, path), 'utf8'),
    write: (path, text) => writeFileSync(join(root, path), text),
    append: (path, lines) =>
      writeFileSync(join(root, path), `${lines.join('\n')}\n`, { flag: 'a' }),
  };
}
