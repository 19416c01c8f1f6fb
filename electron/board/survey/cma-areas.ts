import { logged } from '#core/analysis/doctor/kernel-log';
import { areaNameAt } from '#core/reading/log/rules/cma';

export interface SurveyedArea {
  /** Null where the kernel prints none. */
  name: string | null;
  basePfn: number | null;
  pages: number;
  bitmap?: { path: string; pagesPerBit: number };
}

/** What `cma=` and Kconfig call the default area, and what device trees usually do. */
const DEFAULT_AREA_NAME = /^(reserved|linux,cma|default)/;

/** @param lines "reserved/count:8192" */
export function areasFromDebugfs(lines: string[], folder: string): SurveyedArea[] {
  const valuesByFolder = new Map<string, Record<string, number>>();
  for (const line of lines) {
    const [, name, file = '', value] = /^(.+)\/(\w+):(\d+)$/.exec(line) ?? [];
    if (name) valuesByFolder.set(name, { ...valuesByFolder.get(name), [file]: Number(value) });
  }
  const areas = [...valuesByFolder].map(([name, values]) => ({
    // Before 6.1 the folder is "cma-NAME", and at first it was "cma-INDEX".
    name: /^cma-\d+$/.test(name) ? null : name.replace(/^cma-/, ''),
    basePfn: values.base_pfn ?? null,
    pages: values.count ?? 0,
    bitmap: { path: `${folder}/${name}/bitmap`, pagesPerBit: 2 ** (values.order_per_bit ?? 0) },
  }));
  return areas.filter((area) => area.pages > 0);
}

export function areasFromBootLog(lines: string[]): SurveyedArea[] {
  const areas: SurveyedArea[] = [];
  for (const { event } of logged(lines, 'cma.area')) {
    if (event.basePfn !== null && areas.some((area) => area.basePfn === event.basePfn)) continue;
    const isNamed = event.area !== areaNameAt(event.basePfn ?? 0);
    areas.push({ name: isNamed ? event.area : null, basePfn: event.basePfn, pages: event.pages });
  }
  return areas;
}

/** The pages of all areas together, from the table of page blocks in /proc/pagetypeinfo. */
export function cmaPagesFromPageBlocks(lines: string[]): number {
  const sizeLine = lines.find((line) => line.startsWith('Pages per')) ?? '';
  const tableAt = lines.findIndex((line) => line.startsWith('Number of blocks'));
  const [header = '', ...zones] = tableAt < 0 ? [] : lines.slice(tableAt);
  const pagesPerBlock = Number(/\d+/.exec(sizeLine)?.[0] ?? 0);
  const types = header.split(/\s+/);
  if (!types.includes('CMA')) return 0;
  const fromEnd = types.indexOf('CMA') - types.length;
  const blocks = zones.map((zone) => Number(zone.split(/\s+/).at(fromEnd)) || 0);
  return blocks.reduce((sum, count) => sum + count, 0) * pagesPerBlock;
}

/** The default area is the one with a heap or the usual name, or else the last to be reserved. */
export function defaultAreaFirst(areas: SurveyedArea[], heaps: string[]): SurveyedArea[] {
  const defaultArea =
    areas.find((area) => DEFAULT_AREA_NAME.test(area.name ?? '')) ??
    areas.find((area) => heaps.includes(area.name ?? '')) ??
    areas.at(-1);
  return defaultArea ? [defaultArea, ...areas.filter((area) => area !== defaultArea)] : [];
}
