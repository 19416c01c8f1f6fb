import { readdirSync, readFileSync } from 'node:fs';
import { join, posix, sep } from 'node:path';
import typescript from 'typescript';

/** A backtick or a comment mark in a component's template would hide the imports after it. */
function scriptOf(path) {
  const text = readFileSync(path, 'utf8');
  if (!path.endsWith('.vue')) return text;
  return [...text.matchAll(/<script\b.*?<\/script>/gs)].join('\n');
}

/** Every import from one source file to another as `{ from, to }`, imports of types included. */
export function readImports(root, folders) {
  const files = folders
    .flatMap((folder) =>
      readdirSync(join(root, folder), { recursive: true }).map((name) => join(folder, name)),
    )
    .map((file) => file.replaceAll(sep, '/'))
    .filter((file) => /\.(ts|vue)$/.test(file));
  const known = new Set(files);

  return files.flatMap((from) => {
    const { importedFiles } = typescript.preProcessFile(scriptOf(join(root, from)));
    return importedFiles.flatMap(({ fileName }) => {
      if (!/^[#.]/.test(fileName)) return [];
      const path = fileName.startsWith('#')
        ? fileName.slice(1)
        : posix.join(posix.dirname(from), fileName);
      const to = [path, `${path}.ts`, `${path}/index.ts`].find((file) => known.has(file));
      return to ? [{ from, to }] : [];
    });
  });
}

/** `a/b/x.ts` and `a/c/d/y.ts` give `a/b` and `a/c`: the two entries of their common folder. */
function siblingsOf({ from, to }) {
  const paths = [from.split('/'), to.split('/')];
  const depth = paths[0].findIndex((name, index) => name !== paths[1][index]);
  return paths.map((path) => path.slice(0, depth + 1).join('/'));
}

const isFile = (path) => /\.(ts|vue)$/.test(path);

function cyclesAmong(imports, nodesOf) {
  const edges = new Map();
  for (const edge of imports) {
    const [source, target] = nodesOf(edge);
    if (!edges.has(source)) edges.set(source, new Map());
    edges.get(source).set(target, edge);
  }

  const cycles = [];
  const finished = new Set();
  function visit(node, trail) {
    const start = trail.findIndex((step) => step.node === node);
    if (start >= 0) return void cycles.push(trail.slice(start).map((step) => step.edge));
    if (finished.has(node)) return;
    for (const [target, edge] of edges.get(node) ?? []) visit(target, [...trail, { node, edge }]);
    finished.add(node);
  }
  for (const node of edges.keys()) visit(node, []);
  return cycles;
}

/** Cycles between files, and between folders that stand side by side. Each is a list of imports. */
export function findCycles(imports) {
  const betweenFolders = imports.filter(
    (edge) => edge.from !== edge.to && !siblingsOf(edge).some(isFile),
  );
  return [
    ...cyclesAmong(imports, ({ from, to }) => [from, to]),
    ...cyclesAmong(betweenFolders, siblingsOf),
  ];
}
