// Turns README.md and docs/ into the pages that Help, Manual shows.
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { escapeHtml, markdownToHtml } from './markdown-to-html.js';

const FIRST_PAGE = 'README.md';
const IMAGE = /^docs\/.+\.(?:png|svg)$/;

/** "README.md" is "index.html", "docs/boot.md" is "boot.html", "docs/images/a.png" is "images/a.png". */
function outputNameOf(source) {
  if (source === FIRST_PAGE) return 'index.html';
  return posix.relative('docs', source).replace(/\.md$/, '.html');
}

function pageHtml(page, pages) {
  const links = pages.map(({ name, title }) => {
    const current = name === page.name ? ' aria-current="page"' : '';
    return `<a href="${name}"${current}>${escapeHtml(title)}</a>`;
  });
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>${escapeHtml(page.title)} - Manual</title>
<link rel="icon" href="../icon.svg">
<link rel="stylesheet" href="manual.css">
<link rel="stylesheet" href="theme.css">
<nav aria-label="Pages">${links.join('\n')}</nav>
<main>${page.html}</main>
</html>
`;
}

/** The first page, and then the others in the order of its last link to each: its table of pages. */
function listPages(root) {
  const firstPage = readFileSync(join(root, FIRST_PAGE), 'utf8');
  const placeOf = (source) =>
    firstPage.includes(source) ? firstPage.lastIndexOf(source) : firstPage.length;
  const docs = readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`);
  return [FIRST_PAGE, ...docs.sort((a, b) => placeOf(a) - placeOf(b))];
}

export async function writeManual(root, outputFolder) {
  const sources = listPages(root);
  const images = new Set();

  /** The desktop window cannot leave the workbench, so nothing outside the manual is a link. */
  function resolveLink(source, url) {
    if (url.startsWith('#')) return url;
    const [path, anchor] = url.split('#');
    const target = posix.join(posix.dirname(source), path);
    if (IMAGE.test(target) && existsSync(join(root, target))) images.add(target);
    else if (!sources.includes(target)) return null;
    return outputNameOf(target) + (anchor ? `#${anchor}` : '');
  }

  const pages = [];
  for (const source of sources) {
    const markdown = readFileSync(join(root, source), 'utf8');
    const page = await markdownToHtml(markdown, (url) => resolveLink(source, url));
    pages.push({ ...page, name: outputNameOf(source) });
  }

  mkdirSync(outputFolder, { recursive: true });
  for (const page of pages) writeFileSync(join(outputFolder, page.name), pageHtml(page, pages));
  for (const image of images) cpSync(join(root, image), join(outputFolder, outputNameOf(image)));
  cpSync(join(import.meta.dirname, 'manual.css'), join(outputFolder, 'manual.css'));
}
