import type { ConnectRequest } from '#core/api/run-calls';
import type { ConnectionState } from '#core/api/state';
import { UserError } from '#core/errors';
import type { Board } from './open-board';

export type BoardOpener = (request: ConnectRequest, signal: AbortSignal) => Promise<Board>;

/** The one board that the window is connected to. */
export class Connection {
  state: ConnectionState = { status: 'disconnected' };
  board: Board | null = null;
  private attempt: AbortController | null = null;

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

  private adopt(board: Board): void {
    const { address, survey, profile, drafted } = board;
    const { model, kernel, sources } = survey;
    this.board = board;
    this.setState({
      status: 'connected',
      address,
      board: { model, kernel, sources, drafted, profileId: profile.id, profileName: profile.name },
    });
    void board.shell.closed.then(async (cause) => {
      if (this.board !== board) return;
      this.board = null;
      this.setState({ status: 'lost', address, cause: cause?.message });
      await board.close().catch(() => undefined);
    });
  }

  private setState(state: ConnectionState): void {
    this.state = state;
    this.onChange();
  }
}
