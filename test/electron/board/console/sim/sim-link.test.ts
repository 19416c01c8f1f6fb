import { expect, onTestFinished, test, vi } from 'vitest';
import { parseSequence } from '#core/formats/sequence';
import { ConsoleSession } from '#electron/board/console/console-session';
import { playSequence } from '#electron/board/console/play-sequence';
import { stopAutoboot } from '#electron/board/console/stop-autoboot';
import { simulatorLink } from '#electron/board/console/sim/sim-link';
import { PROFILE_IDS, workloadSource } from '#test/simulator/console/support';
import { shippedProfile } from '#test/simulator/support';

const PATIENCE = { timeout: 60_000 };

async function open(profile, load = workloadSource().load, finished = onTestFinished) {
  const openLink = simulatorLink({ profile, seed: 1, workloads: { load } });
  const session = new ConsoleSession({ name: 'sim', openLink, reconnect: false });
  let text = '';
  session.onData((bytes) => (text += Buffer.from(bytes).toString()));
  finished(() => session.close());
  await session.connect();
  const play = (steps) =>
    playSequence(session, parseSequence(JSON.stringify({ name: 'test', steps }), 'test'), {
      prompts: profile.console,
    });
  const sees = (part) => vi.waitFor(() => expect(text).toContain(part), PATIENCE);
  return { session, play, sees };
}

test.concurrent.for(PROFILE_IDS)('a sequence drives %s', PATIENCE, async (id, context) => {
  const profile = shippedProfile(id);
  const { ubootPrompt } = profile.console;
  const { session, play, sees } = await open(profile, undefined, context.onTestFinished);
  if (ubootPrompt) {
    expect(await stopAutoboot(session, { prompts: profile.console })).toBe(ubootPrompt);
    await play([
      { op: 'uboot', command: 'setenv bootargs ${bootargs} cma=40M' },
      { op: 'uboot', command: 'boot', until: 'Starting kernel' },
    ]);
  }
  await play([{ op: 'login' }, { op: 'shell', command: 'run prime-sharing' }]);
  await sees(ubootPrompt ? 'eserved 40 MiB' : 'Reserved 32 MiB');
  await sees('prime-sharing: ');
  await expect(play([{ op: 'shell', command: 'cat /nope' }])).rejects.toThrow('exit status 1');
});

test('a stall of this process does not use up the countdown', PATIENCE, async () => {
  const profile = PROFILE_IDS.map((id) => shippedProfile(id)).find(
    (one) => one.console.ubootPrompt,
  );
  const { session } = await open(profile);
  const stopping = stopAutoboot(session, { prompts: profile.console });

  const hostNowMs = performance.now.bind(performance);
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => hostNowMs() + 20_000);
  onTestFinished(() => clock.mockRestore());
  expect(await stopping).toBe(profile.console.ubootPrompt);
});

test('a run that takes no simulated time leaves room for Ctrl-C', PATIENCE, async () => {
  const steps = [{ op: 'wait', ms: 0 }];
  const busy = { name: 'busy', steps: [{ op: 'repeat', counter: 'i', times: Infinity, steps }] };
  const load = vi.fn(async () => busy);
  const { session, sees } = await open(shippedProfile(), load);
  await session.write('root\rrun busy\r');
  await vi.waitFor(() => expect(load).toHaveBeenCalledWith('busy'), PATIENCE);
  await session.write('\x03');
  await sees('^C');
});

test('a break resets the board', PATIENCE, async () => {
  const { session, sees } = await open(shippedProfile());
  await sees('login: ');
  await session.sendBreak();
  await sees('login: [    0.000000] Booting Linux');
});

test('a fault of the simulator ends the link, with its cause', PATIENCE, async () => {
  const { session } = await open(shippedProfile(), () => Promise.reject(new Error('broken')));
  await session.write('root\rrun any\r');
  await vi.waitFor(() => expect(session.status.problem?.cause).toContain('broken'), PATIENCE);
});
