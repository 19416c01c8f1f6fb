import { expect, test } from 'vitest';
import { findFormatStrings } from '#core/analysis/kernel-source/format-strings';
import { WIDGET_DRIVER } from '#test/support/kernel-tree';

test('strings are joined and given the line of their call, and comments are passed over', () => {
  expect(findFormatStrings(WIDGET_DRIVER)).toEqual([
    { line: 6, callee: 'dev_err', format: 'widget never came up after %d ms\n' },
    { line: 9, callee: 'dev_err_probe', format: 'failed to get clock\n' },
  ]);
});

test('each line of a string is a format, and a macro within it is an argument', () => {
  const source = 'printk(KERN_ERR "one \\"a\\"\\n\\ttwo " NAME " three\\n", f(x, y));';
  expect(findFormatStrings(source).map(({ format }) => format)).toEqual([
    'one "a"\n',
    'two %s three\n',
  ]);
});

test('strings that never reach the log are left out', () => {
  expect(findFormatStrings('MODULE_DESCRIPTION("A widget"); seq_puts(m, "no jobs\\n");')).toEqual(
    [],
  );
});
