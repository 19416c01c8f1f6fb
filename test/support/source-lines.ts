import { visitSourceLines } from '#electron/workbench/import/import-file';

export async function readSourceLines(path, firstLine, count) {
  const found = [];
  await visitSourceLines(path, (text, line) => line < firstLine || found.push(text) < count);
  return found;
}
