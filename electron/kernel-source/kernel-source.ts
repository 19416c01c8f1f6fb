import { frameIn, placeNamedIn, type Frame } from '#core/analysis/kernel-source/code-references';
import type { Declared, KernelFiles, Table } from '#core/analysis/kernel-source/declarations';
import type {
  LineSource,
  SourceExcerpt,
  SourcePlace,
} from '#core/analysis/kernel-source/source-place';
import { messageOf } from '#core/base/errors';
import { findMessage } from './find-message';
import { pathInTree, readSourceFile, type KernelTree } from './kernel-tree';
import type { KernelIndex } from './kernel-index';
import { Vmlinux } from './vmlinux';

/** The condition that leads to a message stands above it. */
const EXCERPT_LINES = { before: 8, after: 4 };
const NOT_FOUND =
  'No string in the tree matches this line. It may come from user space, the boot loader, ' +
  'a module built elsewhere, or a message that the kernel puts together from pieces.';

/** Leads from the lines of a log, and from the nodes of a device tree, to the user's kernel tree. */
export class KernelSource implements KernelFiles {
  private vmlinux?: Promise<Vmlinux>;

  constructor(
    readonly tree: KernelTree,
    private readonly index: KernelIndex,
  ) {}

  /** Takes lines without their timestamps. Give many at once: each call may start addr2line. */
  async locate(texts: string[]): Promise<Map<string, LineSource>> {
    const sources = new Map<string, LineSource>();
    const frames = new Map<string, Frame>();
    for (const text of new Set(texts)) {
      const named = placeNamedIn(text);
      const file = named && pathInTree(this.tree, named.file);
      const frame = frameIn(text);
      if (file) sources.set(text, { kind: 'named', places: [{ ...named, file }] });
      else if (frame) frames.set(text, frame);
      else sources.set(text, this.locateMessage(text));
    }
    const answers = await this.locateFrames([...frames.values()]);
    for (const [index, text] of [...frames.keys()].entries()) {
      const answer = answers[index]!;
      const found =
        typeof answer === 'string' ? { places: [], problem: answer } : { places: answer };
      sources.set(text, { kind: 'frame', ...found });
    }
    return sources;
  }

  find<Of extends Table>(table: Of, name: string): Declared<Of>[] {
    return this.index.find(table, name);
  }

  namesIn(table: Table): string[] {
    return this.index.namesIn(table);
  }

  read(file: string): string | null {
    return readSourceFile(this.tree, file);
  }

  excerpt({ file, line }: SourcePlace): SourceExcerpt {
    const text = readSourceFile(this.tree, file) ?? '';
    const firstLine = Math.max(1, line - EXCERPT_LINES.before);
    return {
      firstLine,
      lines: text.split(/\r?\n/).slice(firstLine - 1, line + EXCERPT_LINES.after),
    };
  }

  private locateMessage(text: string): LineSource {
    const places = findMessage(this.tree, this.index, text);
    return { kind: 'message', places, ...(!places.length && { problem: NOT_FOUND }) };
  }

  private async locateFrames(frames: Frame[]): Promise<(SourcePlace[] | string)[]> {
    if (!frames.length) return [];
    try {
      return await (await (this.vmlinux ??= Vmlinux.open(this.tree))).locate(frames);
    } catch (error) {
      return frames.map(() => messageOf(error));
    }
  }
}
