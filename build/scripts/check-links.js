// Part of `npm run lint`: fails if a Markdown page of the project has a link that leads nowhere.
import { readdirSync } from 'node:fs';
import { join, posix, sep } from 'node:path';
import { findBrokenLinks } from '../manual/broken-links.js';
import { fail, ROOT } from './project.js';

const FOLDERS_WITH_PAGES = ['docs', 'probe', 'test'];

function pagesIn(folder) {
  return readdirSync(join(ROOT, folder), { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => posix.join(folder, ...name.split(sep)));
}

const problems = await findBrokenLinks(ROOT, ['README.md', ...FOLDERS_WITH_PAGES.flatMap(pagesIn)]);
if (problems.length) fail(problems.join('\n'));
