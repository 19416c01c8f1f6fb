import { existsSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { markdownToHtml } from './markdown-to-html.js';

const OUTSIDE_ADDRESS = /^[a-z][a-z+.-]*:/i;

async function readPage(root, path) {
  const links = [];
  const markdown = readFileSync(join(root, path), 'utf8');
  const { anchors } = await markdownToHtml(markdown, (url) => void links.push(url));
  return { links: links.filter((url) => !OUTSIDE_ADDRESS.test(url)), anchors };
}

async function whyBroken(root, page, url) {
  const [path, anchor] = url.split('#');
  const target = path ? posix.join(posix.dirname(page), decodeURI(path)) : page;
  if (!existsSync(join(root, target))) return `there is no file ${target}`;
  if (!anchor || !target.endsWith('.md')) return null;
  const { anchors } = await readPage(root, target);
  return anchors.includes(anchor) ? null : `${target} has no such heading`;
}

/** One sentence for each link or picture in `pages` that leads to no file, or to no heading. */
export async function findBrokenLinks(root, pages) {
  const problems = [];
  for (const page of pages) {
    for (const url of (await readPage(root, page)).links) {
      const cause = await whyBroken(root, page, url);
      if (cause) problems.push(`${page} links to ${url}, but ${cause}.`);
    }
  }
  return problems;
}
