import { expect, it } from 'vitest';
import { HexView } from '#core/reading/console/hex-view';

it('shows bytes as they come, and the text once a row ends', () => {
  const view = new HexView();
  expect(view.format(Buffer.from('ab'))).toBe('00000000  61 62 ');
  expect(view.format(Buffer.alloc(15, 0x1b))).toBe(
    `${'1b '.repeat(14)} |ab${'.'.repeat(14)}|\r\n00000010  1b `,
  );
  expect(view.endRow()).toBe(`${' '.repeat(45)} |.|\r\n`);
  expect(view.endRow()).toBe('');
});
