import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { MIB } from '#core/base/units';
import { freePort } from '#test/support/free-port';
import { GPU_RIG_SOURCE, gpuRigFolder, RIG_SOURCE, rigFolder } from './rig';

const BOOT_LIMIT_MS = 90_000;
/** After the awaited line, the console is read until it has been quiet for this long. */
const QUIET_MS = 2000;
const END_OF_BOOT = /end Kernel panic|login: /;
const SMALL_CARD_BYTES = 16 * MIB;

function editDeviceTree(board, folder, name, addition) {
  const dtc = (words, input = undefined) =>
    execFileSync(join(board, 'obj/scripts/dtc/dtc'), ['-q', ...words], { input });
  const source = dtc(['-I', 'dtb', '-O', 'dts', join(board, name)]);
  fs.writeFileSync(join(folder, name), dtc(['-I', 'dts', '-O', 'dtb'], `${source}\n${addition}`));
}

/** `files` maps each path on the card to a file of the board's own root, or to its bytes. */
function makeCard(board, folder, { files = undefined, blocks = undefined }) {
  const [card, root] = [join(folder, 'card.img'), join(folder, 'root')];
  fs.writeFileSync(card, '');
  if (files) {
    fs.mkdirSync(root);
    for (const [path, content] of Object.entries(files)) {
      const bytes = typeof content === 'string' ? fs.readFileSync(join(board, content)) : content;
      fs.mkdirSync(dirname(join(root, path)), { recursive: true });
      fs.writeFileSync(join(root, path), bytes, { mode: 0o755 });
    }
    const size = `${blocks ?? SMALL_CARD_BYTES / 1024}k`;
    execFileSync('/sbin/mke2fs', ['-q', '-t', 'ext4', '-d', root, card, size]);
  }
  fs.truncateSync(card, SMALL_CARD_BYTES);
}

/** A folder that the boot script takes for the board's, with the files that are to differ. */
function prepareFolder(board, { plain, deviceTree, card, initrd }) {
  const folder = fs.mkdtempSync(join(tmpdir(), 'origen-bench-boot-'));
  if (deviceTree) editDeviceTree(board, folder, plain ? 'rig.dtb' : 'mali.dtb', deviceTree);
  if (card) makeCard(board, folder, card);
  if (initrd) {
    fs.writeFileSync(join(folder, 'initrd.gz'), initrd(fs.readFileSync(join(board, 'initrd.gz'))));
  }
  for (const name of fs.readdirSync(board)) {
    if (!fs.existsSync(join(folder, name))) fs.symlinkSync(join(board, name), join(folder, name));
  }
  return folder;
}

/** Boots an emulated board as one of `PLANTED_BOOTS` says, and returns all that it printed. */
export async function consoleOfBoot(boot) {
  const { plain, add = '', remove = [], until = END_OF_BOOT } = boot;
  const folder = prepareFolder(plain ? rigFolder() : gpuRigFolder(), boot);
  let script = fs.readFileSync(join(plain ? RIG_SOURCE : GPU_RIG_SOURCE, 'boot'), 'utf8');
  for (const word of remove) script = script.replace(`${word} `, '');

  const words = ['-c', script, 'boot', folder, String(await freePort()), add];
  const qemu = spawn('bash', words, { env: { ...process.env, SERIAL: 'stdio' } });
  const stop = () => qemu.kill('SIGKILL');
  const limit = setTimeout(stop, BOOT_LIMIT_MS);
  let printed = '';
  let quiet;
  qemu.stdout.on('data', (data) => {
    printed += data;
    clearTimeout(quiet);
    if (until.test(printed)) quiet = setTimeout(stop, END_OF_BOOT.test(printed) ? 100 : QUIET_MS);
  });
  await once(qemu, 'close');
  clearTimeout(limit);
  clearTimeout(quiet);
  fs.rmSync(folder, { recursive: true, force: true });
  if (!until.test(printed)) throw new Error(`The board never printed ${until}:\n${printed}`);
  return printed.replaceAll('\r', '').replace(/(Linux version \S+) \(\S+\)/, '$1 (user@host)');
}
