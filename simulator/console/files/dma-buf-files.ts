import { kernelAtLeast } from '#core/formats/profile/kernel-version';
import type { Profile } from '#core/formats/profile/schema';
import { DmaBuf } from '../../memory/dma-buf/dma-buf';
import type { RunningKernel } from '../kernel/running-kernel';
import { textFile, type Files } from './file-tree';

const COLUMN_WIDTH = 8;
/** A file that is open for reading and writing, and can seek. */
const FILE_FLAGS = '00000002';
const FILE_MODE = '00080007';

export function dmaBufFiles({ profile, board }: RunningKernel): Files {
  if (!kernelAtLeast(profile, 3, 10)) return {};
  const newestFirst = () =>
    [...board.memory.buffers.live].flatMap((buffer) => DmaBuf.of(buffer) ?? []).reverse();
  return { '/sys/kernel/debug/dma_buf/bufinfo': textFile(() => bufinfo(profile, newestFirst())) };
}

function bufinfo(profile: Profile, dmaBufs: DmaBuf[]): string[] {
  const hasInodes = kernelAtLeast(profile, 5, 3);
  const hasNameColumn = kernelAtLeast(profile, 6, 0);
  const padded = (number: number) => String(number).padStart(COLUMN_WIDTH, '0');
  const headings = ['size', 'flags', 'mode', 'count', 'exp_name', ...(hasInodes ? ['ino'] : [])];
  const header = headings.map((heading) => heading.padEnd(COLUMN_WIDTH));
  if (hasNameColumn) header.push('name');

  const blocks = dmaBufs.flatMap(({ buffer, references, exporter, attachments }) => {
    const row = [padded(buffer.bytes), FILE_FLAGS, FILE_MODE, padded(references), exporter.name];
    if (hasInodes) row.push(padded(buffer.id), hasNameColumn ? '<none>' : '');
    const devices = [...attachments].reverse().map(({ device }) => `\t${device.name}`);
    const total = `Total ${devices.length} devices attached`;
    return [row.join('\t'), '\tAttached Devices:', ...devices, total, ''];
  });
  const bytes = dmaBufs.reduce((sum, { buffer }) => sum + buffer.bytes, 0);
  const total = `Total ${dmaBufs.length} objects, ${bytes} bytes`;
  return ['', 'Dma-buf Objects:', header.join('\t'), ...blocks, '', total];
}
