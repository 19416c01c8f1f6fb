import { partitionPoint } from '#core/base/partition-point';
import { TraceDatDamage } from './byte-reader';
import type { Contents } from './contents';
import type { TracedKernel } from './event-printer';
import { unescape } from './expression';
import { longBytesOf } from './ring-buffer';

interface KernelSymbol {
  address: bigint;
  name: string;
}

export function tracedKernelOf(contents: Contents): TracedKernel {
  const strings = new Map<bigint, string>();
  for (const [, address, text] of contents.strings.matchAll(/^(0x[\da-f]+) : (".*")$/gm)) {
    strings.set(BigInt(address!), unescape(text!));
  }
  let symbols: KernelSymbol[] | undefined;
  return {
    isBigEndian: contents.isBigEndian,
    longBytes: longBytesOf(contents),
    stringAt: (address) => strings.get(address),
    symbolAt(address) {
      const known = (symbols ??= symbolsOf(contents));
      const symbol = known[partitionPoint(known.length, (at) => known[at]!.address <= address) - 1];
      return symbol && { name: symbol.name, offset: address - symbol.address };
    },
  };
}

/** In the order of their addresses. A damaged list only leaves addresses without names. */
function symbolsOf(contents: Contents): KernelSymbol[] {
  try {
    const lines = contents.readSymbols().matchAll(/^([\da-f]+) [^aA] (\S+)/gm);
    return Array.from(lines, ([, address, name]) => ({
      address: BigInt(`0x${address}`),
      name: name!,
    }))
      .filter(({ address }) => address > 0n)
      .sort((a, b) => Number(a.address - b.address));
  } catch (error) {
    if (error instanceof TraceDatDamage) return [];
    throw error;
  }
}
