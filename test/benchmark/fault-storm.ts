import { appendFileSync, writeFileSync } from 'node:fs';

const LINES_PER_WRITE = 10_000;

function row(index: number): string {
  const time = (100 + index / 1000).toFixed(6);
  const iova = (0x20000000 + index * 64).toString(16).padStart(16, '0');
  const event = `io_page_fault: IOMMU:exynos4-fb 11c00000.fimd iova=0x${iova} flags=0x0000`;
  return `          <idle>-0       [000] d.h.. ${time}: ${event}\n`;
}

/** Writes ftrace text of a display that faults without end, each time at a new address. */
export function writeFaultStorm(path: string, count: number): void {
  writeFileSync(path, '');
  for (let first = 0; first < count; first += LINES_PER_WRITE) {
    const length = Math.min(LINES_PER_WRITE, count - first);
    appendFileSync(path, Array.from({ length }, (_, index) => row(first + index)).join(''));
  }
}
