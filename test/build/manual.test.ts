import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from '#test/support/temporary-folder';
import { findBrokenLinks } from '../../build/manual/broken-links.js';
import { markdownToHtml } from '../../build/manual/markdown-to-html.js';
import { writeManual } from '../../build/manual/write-manual.js';

test.each([
  ['## `boot` tests, in CI', '<h2 id="boot-tests-in-ci"><code>boot</code> tests, in CI</h2>'],
  ['A **bold** _word_', '<p>A <strong>bold</strong> <em>word</em></p>'],
  ['2 \\* 3 &lt; cma\\_alloc', '<p>2 * 3 &#60; cma_alloc</p>'],
  ['```sh\na <b >c\n```', '<pre>a &#60;b &#62;c</pre>'],
  ['3. Reset', '<ol start="3"><li><p>Reset</p></li></ol>'],
  ['| Key |\n| --: |\n| `a\\|b` |', '<td class="right"><code>a|b</code></td>'],
  ['Type <port> here', '<p>Type &#60;port&#62; here</p>'],
  ['Both $a and $b', '<p>Both $a and $b</p>'],
])('%j is shown as %s', async (markdown, html) => {
  expect((await markdownToHtml(markdown, () => null)).html).toContain(html);
});

test('pages link to each other and to their pictures, and to nothing else', async () => {
  const root = temporaryFolder();
  mkdirSync(join(root, 'docs/images'), { recursive: true });
  writeFileSync(join(root, 'docs/images/cma.png'), '');
  writeFileSync(join(root, 'README.md'), '# Start\n[Go](docs/boot.md#a) ![A](docs/images/cma.png)');
  writeFileSync(join(root, 'docs/boot.md'), '# Boot\n[Back](../README.md) [C](../probe/README.md)');
  writeFileSync(join(root, 'docs/appendix.md'), '# Appendix');
  await writeManual(root, join(root, 'out'));

  const page = (name) => readFileSync(join(root, 'out', name), 'utf8');
  expect(page('index.html')).toContain('<a href="boot.html#a">Go</a> <img src="images/cma.png"');
  expect(page('index.html')).toMatch(/<nav.*>Start<.*>Boot<.*>Appendix<.*<\/nav>/s);
  expect(existsSync(join(root, 'out/images/cma.png'))).toBe(true);
  expect(page('boot.html')).toContain('<a href="index.html">Back</a> C (../probe/README.md)');
  expect(page('boot.html')).toContain('<a href="boot.html" aria-current="page">Boot</a>');
});

test('a link to a missing page, picture or heading is found', async () => {
  const root = temporaryFolder();
  mkdirSync(join(root, 'docs'));
  writeFileSync(join(root, 'docs/boot.md'), '# Boot\n## In CI\n[Up](#boot) [Lost](#bisecting)');
  const links = [
    '[Good](docs/boot.md#in-ci)',
    '[Outside](https://example.org/a#b)',
    '[Page](docs/gone.md)',
    '![Picture](docs/gone.png)',
    '[Heading](docs/boot.md#gone)',
  ];
  writeFileSync(join(root, 'README.md'), links.join('\n'));

  expect(await findBrokenLinks(root, ['README.md', 'docs/boot.md'])).toEqual([
    'README.md links to docs/gone.md, but there is no file docs/gone.md.',
    'README.md links to docs/gone.png, but there is no file docs/gone.png.',
    'README.md links to docs/boot.md#gone, but docs/boot.md has no such heading.',
    'docs/boot.md links to #bisecting, but docs/boot.md has no such heading.',
  ]);
});
