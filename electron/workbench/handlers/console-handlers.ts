import { rm } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, resolve } from 'node:path';
import type { consoleCalls, PlayRequest } from '#core/presentation/api/console-calls';
import { SIDE_NAMES } from '#core/presentation/api/state';
import { parseSequence, withResetCommand } from '#core/formats/sequence';
import { parseProfile } from '#core/formats/profile/parse';
import { listPorts } from '#electron/board/console/list-ports';
import { checkSequence } from '#electron/board/console/play-sequence';
import { readImage } from '#electron/board/console/transfer/image';
import { SequenceFolder } from '../console/sequence-folder';
import { DATA_SUBFOLDERS } from '../storage/data-folder';
import type { Workbench } from '../workbench';
import type { Handlers } from './handlers';

function promptsOf(profileText: string | undefined) {
  return profileText ? parseProfile(profileText).console : undefined;
}

/** Whatever is wrong with a sequence or its files is the answer to the call that would play it. */
async function prepareToPlay(request: PlayRequest) {
  const { text, variables, profileText, password, folder, allowedHostCommands } = request;
  const sequence = parseSequence(text, undefined, variables);
  // No shell has expanded what was typed into the window.
  const workingFolder = folder?.replace(/^~(?=$|[/\\])/, homedir()) || undefined;
  const options = { prompts: promptsOf(profileText), password, workingFolder, allowedHostCommands };
  await checkSequence(sequence, options);
  return { sequence, options };
}

export function consoleHandlers(workbench: Workbench): Handlers<typeof consoleCalls> {
  const { consoles, connection, sides } = workbench;
  const sequences = new SequenceFolder(workbench.dataFolder);

  /** A board that is reached through the console is left tidy while that is still possible. */
  async function leaveSerialBoard(): Promise<void> {
    if (connection.board?.shell.link !== 'serial') return;
    for (const side of SIDE_NAMES) sides.refuseIfRecording(side);
    await connection.disconnect();
  }

  return {
    listPorts: () => listPorts(),
    async openConsole(request) {
      await leaveSerialBoard();
      await consoles.open(request);
    },
    async closeConsole() {
      await leaveSerialBoard();
      await consoles.close();
    },
    clearConsole: () => consoles.clear(),
    showConsoleCapture: () => sides.showConsole(),
    setLineSettings: ({ settings }) => consoles.changeSettings(settings),
    setModemLines: (lines) => consoles.requireOpen().session.setModemLines(lines),
    sendBreak: () => consoles.requireOpen().session.sendBreak(),
    setConsoleLogging: ({ isOn }) => consoles.setLogging(isOn),

    pasteToConsole: ({ text }) => consoles.requireOpen().tasks.paste(text),
    stopAutoboot: ({ profileText }) =>
      consoles.requireOpen().tasks.stopAutoboot(promptsOf(profileText)),
    async playSequence(request) {
      const { sequence, options } = await prepareToPlay(request);
      consoles.requireOpen().tasks.play(sequence, options);
    },
    async boot({ resetCommand, repeat, ...request }) {
      const { sequence, options } = await prepareToPlay(request);
      const { tasks, header } = consoles.requireOpen();
      await leaveSerialBoard();
      tasks.boot(resetCommand ? withResetCommand(sequence, resetCommand) : sequence, {
        ...options,
        allowedHostCommands: [...(options.allowedHostCommands ?? []), resetCommand ?? ''],
        dataFolder: workbench.dataFolder,
        header,
        repeat,
      });
    },
    readBootReport: () => consoles.terminal?.tasks.bootReport ?? null,
    async sendByYmodem({ path, isUpload }) {
      const folder = dirname(resolve(path));
      const isOurCopy =
        isUpload && dirname(folder) === resolve(workbench.dataFolder, DATA_SUBFOLDERS.imports);
      const image = await readImage(path).finally(async () => {
        if (isOurCopy) await rm(folder, { recursive: true, force: true });
      });
      consoles.requireOpen().tasks.sendByYmodem(image);
    },
    cancelConsoleTask: () => consoles.terminal?.tasks.cancel(),

    listShippedSequences: () => sequences.listShipped(),
    listSequences: () => sequences.list(),
    saveSequence: ({ id, text }) => sequences.save(id, text),
    deleteSequence: ({ id }) => sequences.remove(id),
  };
}
