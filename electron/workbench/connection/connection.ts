import type { ConnectRequest } from '#core/presentation/api/run-calls';
import type { ConnectionState } from '#core/presentation/api/state';
import { UserError } from '#core/base/errors';
import { fitToSurvey } from '#electron/board/survey/choose-profile';
import { surveyedTraits } from '#electron/board/survey/report';
import type { BoardSurvey } from '#electron/board/survey/survey';
import { settlesWithin } from '../../waiting';
import type { Board } from './open-board';

export type BoardOpener = (request: ConnectRequest, signal: AbortSignal) => Promise<Board>;

/** How long a board that is said to have panicked gets to show that it lives. */
const SIGN_OF_LIFE_MS = 1500;

/**
 * For when a console has shown a panic, which ssh would take long to notice. The board is asked,
 * since the console may be another board's, or be showing an old log. A serial shell sees for itself.
 */
export async function hasStoppedAnswering({ shell }: Board): Promise<boolean> {
  return shell.link === 'ssh' && !(await settlesWithin(shell.run('true'), SIGN_OF_LIFE_MS));
}

/** The one board that the window is connected to. */
export class Connection {
  state: ConnectionState = { status: 'disconnected' };
  board: Board | null = null;
  private attempt: AbortController | null = null;
  private isChecking = false;
  private lostLink?: Board['shell']['link'];

  constructor(
    private readonly openBoard: BoardOpener,
    private readonly onChange: () => void,
  ) {}

  requireBoard(): Board {
    if (!this.board) throw new UserError('No board is connected.');
    return this.board;
  }

  async connect(request: ConnectRequest): Promise<void> {
    const closing = this.disconnect();
    const attempt = (this.attempt = new AbortController());
    this.setState({ status: 'connecting', address: request.address });
    try {
      await closing;
      this.adopt(await this.openBoard(request, attempt.signal));
    } catch (error) {
      if (attempt.signal.aborted) throw new UserError('Cancelled.', 'cancelled');
      this.setState({ status: 'disconnected' });
      throw error;
    }
  }

  async disconnect(): Promise<void> {
    const { board } = this;
    this.attempt?.abort();
    this.board = null;
    this.setState({ status: 'disconnected' });
    await board?.close();
  }

  async checkAfterPanic(message: string): Promise<void> {
    const { board } = this;
    if (!board || this.isChecking) return;
    this.isChecking = true;
    const isDead = await hasStoppedAnswering(board);
    this.isChecking = false;
    if (isDead) await this.lose(board, `the kernel panicked (${message})`);
  }

  /** A serial link is no longer lost once its port is back, though nobody is logged in. */
  noteConsoleConnected(): void {
    if (this.state.status !== 'lost' || this.lostLink !== 'serial') return;
    this.setState({ status: 'disconnected', address: this.state.address });
  }

  /** A run looks the board over afresh, and may find a file system mounted or a module loaded. */
  takeSurvey(board: Board, survey: BoardSurvey): void {
    if (this.board !== board) return;
    board.survey = survey;
    board.profile = fitToSurvey(board.nearest, survey);
    this.show(board);
  }

  private adopt(board: Board): void {
    this.board = board;
    this.show(board);
    void board.shell.closed.then((cause) => this.lose(board, cause?.message));
  }

  private show({ address, survey, profile, drafted }: Board): void {
    const { model, kernel, sources } = survey;
    const { id: profileId, name: profileName } = profile;
    const traits = surveyedTraits(survey, profile);
    const board = { model, kernel, sources, traits, drafted, profileId, profileName };
    this.setState({ status: 'connected', address, board });
  }

  private async lose(board: Board, cause: string | undefined): Promise<void> {
    if (this.board !== board) return;
    this.board = null;
    this.lostLink = board.shell.link;
    this.setState({ status: 'lost', address: board.address, cause });
    await board.close().catch(() => undefined);
  }

  private setState(state: ConnectionState): void {
    this.state = state;
    this.onChange();
  }
}
