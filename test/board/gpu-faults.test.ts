import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { recordBoard } from '#electron/board/run/record';
import { findingsOf, verdicts } from '#test/core/analysis/diagnosis/support';
import { shippedProfile } from '#test/simulator/support';
import { eventLog } from '#test/support/event-log';
import { PATIENTLY } from '#test/support/processes';
import { installLimaUser, LIMA_USER } from './support/lima-user';
import { startLiveBoard } from './support/live';

const KPROBE_EVENTS = '/sys/kernel/debug/tracing/kprobe_events';
const USERS_PROBE = 'p:mine/kept lima_ioctl_get_param';

let board;
beforeAll(async () => {
  board = await startLiveBoard({ gpu: 'mali' });
  await installLimaUser(board.shell);
  await board.shell.run(`echo '${USERS_PROBE}' >>${KPROBE_EVENTS}`);
});
afterAll(() => board?.stop());

async function record(command, gpuMappings = 'auto') {
  const { events, of, onEvent } = eventLog();
  const { shell } = board;
  const result = await recordBoard({
    shell,
    profile: shippedProfile(),
    command,
    gpuMappings,
    onEvent,
  });
  const findings = findingsOf(events).filter(({ kind }) => kind.startsWith('fault.'));
  const output = of('command.output').map(({ text }) => text);
  const source = of('source').find(({ source }) => source === 'gpu-mappings');
  return { ...result, of, findings, output, source };
}

/** Hides a file or folder of the board's under an empty one, for one test. */
async function hide(path, mount) {
  expect(await board.shell.run(`mount ${mount} ${path}`)).toMatchObject({ exitCode: 0 });
  onTestFinished(() => board.shell.run(`umount ${path}`));
}

/** What following could leave behind. CMA is no part of it: lima keeps page tables after a job. */
async function state() {
  const { output } = await board.shell.run(
    `cd /sys/kernel/debug/tracing; ls -A /tmp instances; cat set_event kprobe_events options/record-tgid
     cat /sys/module/lima/parameters/max_error_tasks; cat /proc/[0-9]*/comm 2>&- | grep -e ^origen -e ^lima-user`,
  );
  return output;
}

const printingPid = (command) => `sh -c 'echo "pid $$"; exec ${command}'`;
const pidsIn = (output) => output.flatMap((line) => /^pid (\d+)/.exec(line)?.[1] ?? []);

describe.each(['kprobes', 'ioctls'])('following by %s', (route) => {
  test('names the buffer and process of each fault, beside a process with the same addresses', async () => {
    const before = await state();
    const { findings, output, of } = await record(
      `${LIMA_USER} bystander | { read ready; ${printingPid('gpu-fault use-after-free')};
       ${printingPid('gpu-fault overrun 128')}; ${LIMA_USER} family; killall lima-user; }`,
      route,
    );

    const [freed, overrun, family] = pidsIn(output);
    const titled = (pid) => findings.find(({ title }) => title.includes(`(pid ${pid})`));
    expect(findings).toHaveLength(3);
    expect(titled(freed)).toMatchObject({
      kind: 'fault.use-after-free',
      title: `The GPU used GEM handle 2 of gpu-fault (pid ${freed}) after it was freed`,
      explanation: expect.stringMatching(
        /^0x5000 lies 16 KiB into that buffer of 256 KiB\. The buffer was mapped .* and unmapped /,
      ),
    });
    expect(titled(freed).evidence.map(({ text }) => text)).toEqual([
      expect.stringMatching(/^Mapped: .* 256 KiB at 0x1000$/),
      expect.stringMatching(/^Unmapped: /),
      expect.stringContaining('page fault at 0x5000'),
    ]);
    expect(titled(overrun)).toMatchObject({
      kind: 'fault.overrun',
      confidence: 'likely',
      explanation: expect.stringMatching(
        /^0x21000 is the first byte after .* 128 KiB.*still mapped/,
      ),
    });
    expect(titled(family)).toMatchObject({
      kind: 'fault.use-after-free',
      title: expect.stringContaining('imported GEM handle 2 of lima-user'),
      explanation: expect.stringContaining('96 KiB'),
    });
    expect(of('mmu.map').filter(({ bytes }) => bytes === 2 ** 20)).toHaveLength(1);
    expect(before).toContain(USERS_PROBE);
    await expect.poll(state, PATIENTLY).toBe(before);
  });
});

test('without kprobes the ioctls are followed, and the program notices nothing', async () => {
  await hide(KPROBE_EVENTS, '-o bind /dev/null');
  const { source, output, exitCode } = await record(
    `${LIMA_USER} debugger; echo "it's $0"; exit 3`,
  );
  expect(source).toMatchObject({ present: true, detail: expect.stringContaining('ptrace') });
  expect([output, exitCode]).toEqual([['unharmed', "it's sh"], 3]);
});

test('a program outlives its follower', async () => {
  const { output, exitCode } = await record(
    `tracer() { awk '/^TracerPid/ { print $2 }' /proc/$$/status; }
     [ $(tracer) != 0 ] && kill -9 $(tracer) && ${LIMA_USER} debugger && tracer`,
    'ioctls',
  );
  expect([output, exitCode]).toEqual([['unharmed', '0'], 0]);
});

test("a fault of a program that is not followed is not blamed on a followed one's buffer", async () => {
  await board.shell.run('mkfifo /root/go /root/gone');
  const other = board.shell.run('read go </root/go; gpu-fault use-after-free; echo >/root/gone');
  const { findings } = await record(
    'gpu-fault overrun; echo >/root/go; read gone </root/gone',
    'ioctls',
  );
  await other;
  expect(verdicts(findings)).toEqual([
    'error fault.overrun likely',
    'error fault.unmapped possible',
  ]);
  expect(findings[1].explanation).toMatch(
    /The buffers of gpu-fault \(pid \d+\) were not seen being made/,
  );
});

test('with no tracing at all, the buffer is named, and it is said that the process is not sure', async () => {
  await hide('/sys/kernel/debug', '-t tmpfs none');
  const { findings } = await record('gpu-fault overrun');
  expect(verdicts(findings)).toEqual(['error fault.overrun likely']);
  expect(findings[0].title).toContain('GEM handle 2 of gpu-fault');
  expect(findings[0].explanation).toContain('It is not known whose job faulted');
});
