import { readdir, readlink } from 'node:fs/promises';

/** The real paths that any process has open, as far as /proc shows them to this user. */
export async function listOpenFiles(): Promise<string[]> {
  const pids = (await readdir('/proc').catch(() => [])).filter((name) => /^\d+$/.test(name));
  const paths: string[] = [];
  for (const pid of pids) {
    const descriptors = await readdir(`/proc/${pid}/fd`).catch(() => []);
    const links = descriptors.map((fd) => readlink(`/proc/${pid}/fd/${fd}`).catch(() => ''));
    paths.push(...(await Promise.all(links)));
  }
  return paths;
}
