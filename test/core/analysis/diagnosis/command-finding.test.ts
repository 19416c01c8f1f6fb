import { expect, test } from 'vitest';
import { diagnose, findingsOf } from './support';

function recording(text, exitCode, output = []) {
  return [
    ...output.map((line) => ({ type: 'command.output', timeUs: 1, text: line })),
    { type: 'run.end', timeUs: 2, outcome: 'done', command: { text, exitCode } },
  ];
}

test.each([
  ['kmscube', 'kmscube'],
  ["'/usr/bin/glmark2' '-b' 'a;b'", 'glmark2'],
  ['cd /opt && LANG=C ./bin/app -v 2>&1', 'app'],
  ['"/opt/my tools/my app" >log; exit $?', 'my app'],
  ['sudo -E timeout 10s weston --tty=1', 'weston'],
  ['modprobe vgem\napp', 'app'],
  ['for i in 1 2; do app $i || exit; done', 'app'],
  ['exit 3', 'sh'],
])('the subject of %j is %s', (text, subject) => {
  expect(findingsOf(recording(text, 1))[0]).toMatchObject({ kind: 'run.command-failed', subject });
});

test.each([
  [1, 'app failed with status 1', 'error'],
  [255, 'app failed with status 255', 'error'],
  [134, 'app crashed with SIGABRT', 'error'],
  [137, 'app was killed with SIGKILL', 'error'],
  [143, 'app was stopped with SIGTERM', 'info'],
])('status %i gives "%s"', (exitCode, title, severity) => {
  const { findings, verdict } = diagnose(recording('app', exitCode, ['hello'])).conclude();
  expect(findings).toMatchObject([{ title, severity }]);
  expect(verdict.outcome === 'problem').toBe(severity === 'error');
});

test('a line of several programs blames none by name, and quotes what was printed last', () => {
  const [{ title, evidence }] = findingsOf(recording('setup && app', 2, ['a', 'b', 'c', '', 'd']));
  expect(title).toBe('The recorded command failed with status 2');
  expect(evidence.map(({ text }) => text)).toEqual(['b', 'c', 'd', 'Status 2 from: setup && app']);
});

test('a command that succeeds gives no finding', () => {
  expect(findingsOf(recording('app', 0, ['hello']))).toEqual([]);
});
