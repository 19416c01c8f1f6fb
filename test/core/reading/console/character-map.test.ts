import { expect, it } from 'vitest';
import {
  CharacterMapper,
  localEchoOf,
  parseCharacterMaps,
} from '#core/reading/console/character-map';

it.for([
  ['INLCRNL', 'in', 'a\nb\r\nc\r', 'a\r\nb\r\nc\r'],
  ['ICRCRNL', 'in', 'a\rb\r\nc', 'a\r\nb\r\nc'],
  ['inlcrnl,icrcrnl', 'in', 'a\rb\nc\r\n\n', 'a\r\nb\r\nc\r\n\r\n'],
  ['IGNCR,INLCRNL', 'in', 'a\rb\r\n', 'ab\r\n'],
  ['OCRNL,ODELBS,INLCR', 'out', 'a\x7f\r\n', 'a\b\n\n'],
  ['OCRCRNL', 'out', 'a\r', 'a\r\n'],
  ['OCRNL', 'in', 'a\r', 'a\r'],
])(
  '%s, going %s, maps the same wherever the stream is cut',
  ([names, direction, text, expected]) => {
    for (let cut = 0; cut <= text.length; cut++) {
      const mapper = new CharacterMapper(parseCharacterMaps(names), direction);
      const parts = [text.slice(0, cut), text.slice(cut)].map((part) =>
        mapper.map(Buffer.from(part)),
      );
      expect(String(Buffer.concat(parts))).toBe(expected);
    }
  },
);

it('refuses an unknown map, and two of the same character', () => {
  expect(() => parseCharacterMaps('CRLF')).toThrow('Use INLCRNL');
  expect(() => parseCharacterMaps('OCRNL,OCRCRNL')).toThrow('Choose one');
});

it('echoes text, Enter and Backspace, and no other control', () => {
  const echo = (text) => String(Buffer.from(localEchoOf(Buffer.from(text))));
  expect([echo('é\x7f\x03\r\n'), echo('\x1b[A')]).toEqual(['é\b \b\r\n', '']);
});
