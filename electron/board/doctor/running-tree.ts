import { gunzipSync } from 'node:zlib';
import type { DoctorFacts } from '#core/analysis/doctor/facts';
import { messageOf } from '#core/base/errors';
import { MAX_DTB_BYTES, readDtb } from '#core/reading/device-tree/dtb';
import { DeviceTree, TreeNode } from '#core/reading/device-tree/tree';
import type { BoardShell } from '../shell';
import { askAll } from '../survey/ask';
import type { SurveyOptions } from '../survey/survey';

const FDT = 'sys/firmware/fdt';
const ENTER_FOLDER = '{ cd proc/device-tree || cd sys/firmware/devicetree/base; }';
/** Patterns for the files of a tree whose nodes nest up to eleven deep. */
const EVERY_PATH = Array.from({ length: 12 }, (_, depth) => `${'*/'.repeat(depth)}*`).join(' ');
/** A line for each property, with its size and path, an empty line, and then all their bytes. */
const PRINT_FOLDER = [
  `set -- $(for f in ${EVERY_PATH}; do [ -f "$f" ] && [ -r "$f" ] && echo "./$f"; done)`,
  'wc -c "$@"; echo; cat "$@"',
].join('; ');

/** Prints the encoding's name and then the bytes. Packed, a tree takes a second over a serial line. */
function encoded(command: string): string {
  const has = (tool: string) => `type ${tool} >/dev/null`;
  return (
    `{ ${command}; } | if ${has('gzip')}; then gzip -c; else cat; fi | ` +
    `if ${has('base64')}; then echo base64; base64; ` +
    `else echo hex; od -An -v -tx1 || hexdump -v -e '32/1 "%02x" "\\n"'; fi`
  );
}

function decode([encoding, ...lines]: string[]): Buffer {
  const bytes = Buffer.from(
    lines.join('').replaceAll(' ', ''),
    encoding === 'hex' ? 'hex' : 'base64',
  );
  if (!bytes.length) throw new Error('It has none of base64, od and hexdump to send it with.');
  const isPacked = bytes[0] === 0x1f && bytes[1] === 0x8b;
  return isPacked ? gunzipSync(bytes, { maxOutputLength: MAX_DTB_BYTES }) : bytes;
}

/** @param bytes As `PRINT_FOLDER` prints them. */
function treeOfFolder(bytes: Buffer): DeviceTree {
  const listEnd = bytes.indexOf('\n\n');
  const root = new TreeNode();
  let at = listEnd + 2;
  for (const [, size, path = ''] of bytes
    .toString('latin1', 0, listEnd)
    .matchAll(/(\d+) \.\/(.+)/g)) {
    const names = path.split('/');
    const property = names.pop()!;
    let node = root;
    for (const name of names) {
      node = node.children.find((child) => child.name === name) ?? new TreeNode(name, node);
    }
    node.properties.set(property, bytes.subarray(at, (at += Number(size))));
  }
  if (listEnd < 0 || at !== bytes.length) {
    throw new Error('The files of /proc/device-tree did not arrive whole.');
  }
  return new DeviceTree(root);
}

/**
 * The blob that the kernel booted with is quick to send. /proc/device-tree serves where there is no
 * blob, as before 3.19 and for a user other than root, and where an overlay has added nodes since.
 * @param nodes The paths of the nodes that the board has devices for.
 */
export async function readRunningTree(
  shell: BoardShell,
  nodes: string[],
  { root = '', signal }: SurveyOptions,
): Promise<Pick<DoctorFacts, 'deviceTree' | 'treeProblem'>> {
  const ask = async (tree: string) => (await askAll(shell, root, { tree }, signal)).tree;
  const read = (answer: string[], parse: (bytes: Buffer) => DeviceTree) => {
    try {
      return { deviceTree: answer.length ? parse(decode(answer)) : null, treeProblem: null };
    } catch (error) {
      return { deviceTree: null, treeProblem: messageOf(error) };
    }
  };

  const blob = await ask(`[ -r ${FDT} ] && ${encoded(`cat ${FDT}`)}`);
  const booted = read(blob, (bytes) => readDtb(bytes, `/${FDT}`));
  if (booted.deviceTree && nodes.every((path) => booted.deviceTree?.at(path))) return booted;
  const folder = await ask(`${ENTER_FOLDER} && [ -e compatible ] && ${encoded(PRINT_FOLDER)}`);
  const running = read(folder, treeOfFolder);
  return running.deviceTree || !blob.length ? running : booted;
}
