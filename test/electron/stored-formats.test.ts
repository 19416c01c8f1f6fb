import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseTolerances } from '#core/formats/tolerances';
import { parseSequence } from '#core/formats/sequence';
import { parseProfile } from '#core/formats/profile/parse';
import { parseWorkload } from '#core/formats/workload/parse';
import { readKnownHosts } from '#electron/board/ssh/known-hosts';
import { DesktopState } from '#electron/desktop/desktop-state';
import { readCaptureHeader, readEvents } from '#electron/workbench/storage/read-events';
import { SettingsStore } from '#electron/workbench/storage/settings-store';
import { simulate } from '#test/simulator/support';

// These files are as releases stored them. Never change one: add a folder for a new version.
const FORMATS = join(import.meta.dirname, '../fixtures/formats');

describe.each(readdirSync(FORMATS))('what was stored as %s opens whole', (version) => {
  const folder = join(FORMATS, version);
  const textOf = (name) => readFileSync(join(folder, name), 'utf8');
  const fieldsOf = (name) => {
    const { version: stored, ...fields } = JSON.parse(textOf(name));
    return fields;
  };

  test.each(['live.obcap', 'simulated.obcap'])('%s', async (name) => {
    const [header, ...stored] = textOf(name)
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
    const events = [];
    await readEvents(join(folder, name), { onEvent: (event) => events.push(event) });
    expect(await readCaptureHeader(join(folder, name))).toMatchObject(header);
    expect(events).toMatchObject(stored);
  });

  test.each([
    ['profile.json', parseProfile],
    ['tolerances.json', parseTolerances],
    ['sequence.json', parseSequence],
  ])('%s', (name, parse) => {
    expect(parse(textOf(name), name)).toMatchObject(fieldsOf(name));
  });

  test('a workload, which still runs on the stored profile', () => {
    const { steps } = simulate(
      parseWorkload(textOf('workload.json')),
      parseProfile(textOf('profile.json')),
    );
    expect(steps.map(({ error }) => error)).toEqual([...Array(9).fill(null), 'ENOMEM']);
  });

  test('settings, host keys and the place of the window', async () => {
    const settings = new SettingsStore(folder, expect.unreachable);
    await settings.refresh();
    expect(settings.current).toMatchObject(fieldsOf('settings.json'));
    expect(await readKnownHosts(join(folder, 'known-hosts.json'))).toEqual(
      fieldsOf('known-hosts.json').hosts,
    );
    expect(
      new DesktopState(join(folder, 'desktop.json'), expect.unreachable).current,
    ).toMatchObject(fieldsOf('desktop.json'));
  });
});
