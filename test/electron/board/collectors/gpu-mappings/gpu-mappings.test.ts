import { expect, test } from 'vitest';
import { TraceParser } from '#core/reading/trace-parser';
import { GpuMappings } from '#electron/board/collectors/gpu-mappings/gpu-mappings';

test("the lines of a board's trace reach the readers of their events", async () => {
  const agent = { run: async () => ({ exitCode: 0 }), undoAtEnd: async () => undefined };
  const board = { root: '', tracingFolder: '/sys/kernel/tracing' };
  const parser = new TraceParser(() => {});
  const trace = {
    instance: 'instance',
    listen: ({ onTracepoint }) => (parser.onTracepoint = onTracepoint),
  };
  const mappings = await GpuMappings.start({ agent, board }, { route: 'kprobes' }, trace);

  for (const event of [
    'origen_open: (f) bo=0xb0 file=0xf0 comm="cube"',
    'origen_insert: (f) node=0xd0 bytes=0x3000',
    'origen_info: (f) file=0xf0 handle=0x4',
    'origen_find: (f) bo=0xb0',
    'origen_va: (f) va=0x8000',
  ]) {
    parser.pushLine(`   cube-7 (      7) [000] ..... 0.000050: ${event}`);
  }
  expect(mappings.take()).toMatchObject([
    { type: 'mmu.map', space: 'cube (pid 7)', address: 0x8000, bytes: 0x3000 },
  ]);
});
