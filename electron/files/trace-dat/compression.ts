import { inflateSync } from 'node:zlib';
import { decompress as decompressZstd } from 'fzstd';
import { checkSize, TraceDatDamage, type ByteReader } from './byte-reader';

/** Reads a compressed block: its two sizes, and then its data. */
export type BlockReader = (reader: ByteReader) => Buffer;

const ALGORITHMS: Record<string, (packed: Buffer, bytes: number) => Uint8Array> = {
  zstd: (packed, bytes) => decompressZstd(packed, new Uint8Array(bytes)),
  zlib: (packed, bytes) => inflateSync(packed, { maxOutputLength: bytes }),
};

export function blockReaderFor(algorithm: string): BlockReader {
  return (reader) => {
    if (!Object.hasOwn(ALGORITHMS, algorithm)) {
      throw new TraceDatDamage(`its compression, "${algorithm}", is neither zstd nor zlib`);
    }
    const packedBytes = reader.u32();
    const bytes = checkSize(reader.u32(), reader.part);
    const packed = reader.bytes(packedBytes);
    try {
      const { buffer, byteOffset, length } = ALGORITHMS[algorithm]!(packed, bytes);
      return Buffer.from(buffer, byteOffset, length);
    } catch {
      throw new TraceDatDamage(`${reader.part} cannot be decompressed`);
    }
  };
}
