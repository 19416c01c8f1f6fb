// npm start [-- FILE...]
import './prepare.js';

const ECHO_MS = 500;

// One Ctrl-C can arrive twice, from the terminal and from npm. The echo must not count as the
// second Ctrl-C, which ends the process without tidying the board.
process.once('SIGINT', () => {
  const ignore = () => undefined;
  process.on('SIGINT', ignore);
  setTimeout(() => process.off('SIGINT', ignore), ECHO_MS).unref();
});

// npm has moved to the project's folder, but the files are named from where the user is.
process.chdir(process.env.INIT_CWD ?? '.');
process.argv.splice(2, 0, 'open');
await import('../../dist/cli.js');
