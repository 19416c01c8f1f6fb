import { expect, test } from 'vitest';
import { frameIn, placeNamedIn } from '#core/analysis/kernel-source/code-references';

test.each([
  ['PC is at widget_irq+0x18/0x5c', 'widget_irq', false],
  [' widget_irq from handle_irq+0x40/0x90', 'handle_irq', true],
  ['[<c01>] (widget_irq) from [<c02>] (handle_irq.part.0+0x40/0x90)', 'handle_irq.part.0', true],
  [' panic from next_function+0x0/0x60', 'next_function', true],
  ['initcall widget_init+0x0/0x20 returned -19', 'widget_init', false],
])('%j names an address', (text, symbol, isReturnAddress) => {
  expect(frameIn(text)).toMatchObject({ symbol, isReturnAddress, module: null });
});

test.each([
  'WARNING: CPU: 0 PID: 1 at mm/widget.c:12 f+0x1/0x2',
  'WARNING: mm/widget.c:12 at f+0x1/0x2, CPU#0: sh/1',
  'kernel BUG at mm/widget.c:12!',
])('%j names its own place', (text) => {
  expect(placeNamedIn(text)).toEqual({ file: 'mm/widget.c', line: 12 });
});
