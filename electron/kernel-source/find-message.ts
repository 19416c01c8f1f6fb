import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { matchFormat, tidyMessage, wordsOf } from '#core/analysis/kernel-source/format-match';
import type { SourcePlace } from '#core/analysis/kernel-source/source-place';
import { readSourceFile, type KernelTree } from './kernel-tree';
import type { IndexedFormat, KernelIndex } from './kernel-index';

const PRINTS = /print|^pr_|^dev_|err|warn|panic|log|msg|info|debug|dbg|die|fail|^drm_/i;
/** In the unit of a match's score, which is about one for each character of fixed text. */
const POINTS = { built: 12, otherArchitecture: -12, prints: 6, namedInPrefix: 4 };
/** A format that scores this far below the best one cannot catch up. */
const CONTENDING_POINTS = 30;
const MAX_CONTENDERS = 400;
const MAX_PLACES = 5;

/** Names in a message's prefix that may stand in its file: "exynos-sysmmu", "__func__"'s value. */
function namesIn(prefix: string): string[] {
  return [...new Set(prefix.match(/(?<![\w.-])[A-Za-z_][\w-]{2,}/g))];
}

function pointsForFile(tree: KernelTree, { file, callee }: IndexedFormat): number {
  const isBuilt = existsSync(join(tree.buildFolder, file.replace(/\.c$/, '.o')));
  const isForeign = /^arch\/(?!arm\/)/.test(file);
  return (
    (isBuilt && file.endsWith('.c') ? POINTS.built : isForeign ? POINTS.otherArchitecture : 0) +
    (PRINTS.test(callee) ? POINTS.prints : 0)
  );
}

function pointsForPrefix(tree: KernelTree, file: string, prefix: string): number {
  const names = namesIn(prefix);
  const source = names.length ? (readSourceFile(tree, file) ?? '') : '';
  const pathWords = file.split(/[^A-Za-z\d]+/);
  const isInFile = (name: string) => source.includes(`"${name}`) || source.includes(`${name}(`);
  const isInPath = (name: string) => wordsOf(name).some((word) => pathWords.includes(word));
  return POINTS.namedInPrefix * (names.filter(isInFile).length + names.filter(isInPath).length);
}

/**
 * The calls that can have printed a line. Hundreds of drivers share a format such as "failed to
 * get clock", so the line's prefix and the objects that were built decide between them. Several
 * places are returned only where nothing does.
 */
export function findMessage(tree: KernelTree, index: KernelIndex, text: string): SourcePlace[] {
  const message = tidyMessage(text);
  const matches = wordsOf(message)
    .flatMap((word) => index.formatsUnder(word))
    .flatMap((format) => {
      const match = matchFormat(format.format, message);
      return match ? { ...format, ...match, score: match.score + pointsForFile(tree, format) } : [];
    })
    .sort((a, b) => b.score - a.score);

  // A string in a table, such as a machine's name, counts only where no call prints the line.
  const isPrinted = matches.some(({ callee, isDistinct }) => isDistinct && PRINTS.test(callee));
  const candidates = matches.filter(({ callee }) => !isPrinted || PRINTS.test(callee));
  const ranked = candidates
    .filter(({ score }) => score >= candidates[0]!.score - CONTENDING_POINTS)
    .slice(0, MAX_CONTENDERS)
    .map((one) => ({ ...one, score: one.score + pointsForPrefix(tree, one.file, one.prefix) }))
    .sort((a, b) => b.score - a.score || a.file.localeCompare(b.file) || a.line - b.line);
  return ranked
    .filter(({ score }) => score === ranked[0]!.score)
    .slice(0, MAX_PLACES)
    .map(({ file, line }) => ({ file, line }));
}
