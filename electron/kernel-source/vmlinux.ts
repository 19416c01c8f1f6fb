import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { Frame } from '#core/analysis/kernel-source/code-references';
import type { SourcePlace } from '#core/analysis/kernel-source/source-place';
import { UserError } from '#core/base/errors';
import { formatHex, MIB } from '#core/base/units';
import { pathInTree, type KernelTree } from './kernel-tree';

/** The first whose nm can read the file is used. The host's own often can. */
const TOOL_PREFIXES = ['arm-linux-gnueabihf-', 'arm-linux-gnueabi-', 'llvm-', ''];
const TEXT_SYMBOL = /^([\da-f]+) (?:([\da-f]+) )?[TtWw] ([^$\s]\S*)$/gm;
/** As `addr2line -a -f -i` prints them: the address, then a function and a place for each level. */
const ANSWER = /^0x[\da-f]+\n((?:(?!0x).*\n)*)/gm;
const LEVEL = /^(.+)\n(.+):(\d+|\?).*$/gm;

interface TextSymbol {
  address: number;
  /** The symbol's own size, and the distance to the next symbol, which is what kallsyms prints. */
  sizes: number[];
}

async function run(tool: string, words: string[]): Promise<string> {
  return (await promisify(execFile)(tool, words, { maxBuffer: 256 * MIB })).stdout;
}

function parseSymbols(listing: string): Map<string, TextSymbol[]> {
  const rows = [...listing.matchAll(TEXT_SYMBOL)].map(([, address = '', size = '', name = '']) => ({
    name,
    // The lowest bit marks Thumb code. Of a 64-bit address, the lower half is enough to subtract.
    address: 2 * Math.floor(parseInt(address.slice(-8), 16) / 2),
    size: parseInt(size, 16),
  }));
  const symbols = new Map<string, TextSymbol[]>();
  let nextAddress = NaN;
  for (let index = rows.length - 1; index >= 0; index--) {
    const { name, address, size } = rows[index]!;
    const following = rows[index + 1]?.address ?? address;
    if (following > address) nextAddress = following;
    const symbol = { address, sizes: [size, nextAddress - address] };
    symbols.set(name, [...(symbols.get(name) ?? []), symbol]);
  }
  return symbols;
}

/** Turns the frames of a backtrace into source lines, through binutils or LLVM. */
export class Vmlinux {
  private constructor(
    private readonly tree: KernelTree,
    private readonly path: string,
    private readonly toolPrefix: string,
    private readonly symbols: Map<string, TextSymbol[]>,
    /** The upper digits of its addresses, if they are 64 bits wide. */
    private readonly upperHalf: string,
  ) {}

  static async open(tree: KernelTree): Promise<Vmlinux> {
    const path = join(tree.buildFolder, 'vmlinux');
    if (!existsSync(path)) {
      throw new UserError(
        `A backtrace needs vmlinux, and ${tree.buildFolder} has none. ` +
          'If you build with O=, name that folder as the kernel tree.',
      );
    }
    const { CROSS_COMPILE } = process.env;
    for (const prefix of CROSS_COMPILE ? [CROSS_COMPILE, ...TOOL_PREFIXES] : TOOL_PREFIXES) {
      const listing = await run(`${prefix}nm`, ['-n', '-S', path]).catch(() => '');
      const [first] = listing.matchAll(TEXT_SYMBOL);
      if (first)
        return new Vmlinux(tree, path, prefix, parseSymbols(listing), first[1]!.slice(0, -8));
    }
    throw new UserError(
      `No nm could read ${path}. Install binutils-arm-linux-gnueabihf, or set CROSS_COMPILE.`,
    );
  }

  /** For each frame its places, innermost first, or else the reason why it has none. */
  async locate(frames: Frame[]): Promise<(SourcePlace[] | string)[]> {
    const addresses = frames.map((frame) => this.addressOf(frame));
    const asked = addresses
      .filter((address) => typeof address === 'number')
      .map((address) => `0x${this.upperHalf}${address.toString(16).padStart(8, '0')}`);
    const words = ['-a', '-f', '-i', '-e', this.path, ...asked];
    const output = asked.length ? await run(`${this.toolPrefix}addr2line`, words) : '';
    const answers = [...output.matchAll(ANSWER)].map(([, levels = '']) => this.placesIn(levels));
    return addresses.map((address) => {
      if (typeof address === 'string') return address;
      const places = answers.shift();
      return places?.length
        ? places
        : 'vmlinux has no line numbers for this code. Build it with CONFIG_DEBUG_INFO.';
    });
  }

  private addressOf({ symbol, offset, size, isReturnAddress, module }: Frame): number | string {
    if (module) return `${symbol} is in the module ${module}, and only vmlinux is read.`;
    const named = this.symbols.get(symbol) ?? [];
    const [only, another] = named.filter(({ sizes }) => sizes.includes(size));
    if (another) return `vmlinux has several functions named ${symbol} of this size.`;
    if (only) return only.address + offset - Number(isReturnAddress);
    const difference = named.length ? `of size ${formatHex(size)}` : 'at all';
    return `vmlinux has no ${symbol} ${difference}, so it is not the build that printed this.`;
  }

  private placesIn(levels: string): SourcePlace[] {
    return [...levels.matchAll(LEVEL)].flatMap(([, name, path = '', line]) => {
      const file = Number(line) > 0 && pathInTree(this.tree, path);
      return file ? { file, line: Number(line), function: name } : [];
    });
  }
}
