import type { Command } from 'commander';
import { UserError } from '#core/base/errors';
import type { BenchEvent, EventSink } from '#core/formats/events/index';
import {
  consoleAddress,
  parseConsoleTarget,
  parseTarget,
  type TargetOf,
} from '#core/formats/target';
import type { ConsoleEventSink } from '#core/reading/console/console-parser';
import { Signal } from '#core/base/signal';
import { isSamePort } from '../board/console/open-console';
import { hasStoppedAnswering } from '../workbench/connection/connection';
import type { Board, ConsoleLoan } from '../workbench/connection/open-board';
import { ownConsole } from '../workbench/connection/open-board';
import { ConsoleReader } from '../workbench/console/console-reader';
import { ProtocolFilter } from '../workbench/console/protocol-filter';
import { withConsoleCrashes } from '../workbench/runs/console-crash-merger';
import { withBoard, type TargetOptions } from './with-board';

export interface WatchOptions extends TargetOptions {
  console?: string;
}

/** Runs `produce`, and adds to its events the crashes that only a console saw. */
export type ConsoleWatch = (
  produce: (onEvent: EventSink) => Promise<unknown>,
  onEvent: EventSink,
) => Promise<unknown>;

export function addConsoleOption(command: Command): Command {
  return command.option(
    '--console <target>',
    'also listen to the serial console, which alone shows a panic: a port, or tcp://host:port',
  );
}

/** Like `withBoard`. The console that the user names is listened to, and so is a serial target. */
export async function withWatchedBoard<Result>(
  options: WatchOptions,
  work: (board: Board, signal: AbortSignal, watch: ConsoleWatch) => Promise<Result>,
): Promise<Result> {
  const extraTarget = await consoleBesideTarget(options);
  const consoles = new ListenedConsoles();
  const watch: ConsoleWatch = (produce, onEvent) =>
    withConsoleCrashes(consoles, (context) => produce(context.onEvent))({ onEvent });

  async function workBesideConsole(board: Board, signal: AbortSignal): Promise<Result> {
    const extra = extraTarget && (await ownConsole(board.profile)(extraTarget, options.baud));
    if (extra) consoles.listenTo(extra);
    consoles.followBoard((event) => {
      if (event.type === 'kernel.panic') void closeIfDead(board);
    });
    try {
      return await work(board, signal, watch);
    } finally {
      await extra?.release();
    }
  }
  return withBoard(options, workBesideConsole, (loan) => consoles.listenTo(loan));
}

/** Null when none is named, or it is the port on which the board is reached anyway. */
async function consoleBesideTarget(
  options: WatchOptions,
): Promise<TargetOf<'serial' | 'tcp'> | null> {
  if (options.console === undefined) return null;
  const named = parseConsoleTarget(options.console);
  if (named.kind === 'sim') {
    throw new UserError("--console names the board's serial port, or tcp://host:port.");
  }
  const target = parseTarget(options.target);
  const isTarget =
    target.kind !== 'ssh' && (await isSamePort(consoleAddress(named), consoleAddress(target)));
  return isTarget ? null : named;
}

/** Closing the link ends the run, which would otherwise wait long for the board. */
async function closeIfDead(board: Board): Promise<void> {
  if (await hasStoppedAnswering(board)) await board.close().catch(() => undefined);
}

/** Parses what consoles print, with no terminal to show it on. */
class ListenedConsoles {
  private readonly events = new Signal<BenchEvent, number>();

  followBoard(follower: ConsoleEventSink): () => void {
    return this.events.listen(follower);
  }

  /** Returns the loan for a serial shell to use, whose own traffic is then left out. */
  listenTo(loan: ConsoleLoan): ConsoleLoan {
    const filter = new ProtocolFilter();
    const reader = new ConsoleReader((event, hostTimeMs) => {
      this.events.send(event, hostTimeMs);
    });
    loan.session.onData((bytes, hostTimeMs) => reader.add(filter.pass(bytes), hostTimeMs));
    loan.session.onStatus(({ state }) => {
      if (state !== 'connected') reader.drain();
    });
    return { ...loan, onTraffic: (text) => filter.noteSent(text) };
  }
}
