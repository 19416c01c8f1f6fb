// npm start [-- FILE...]
import './prepare.js';

// npm has moved to the project's folder, but the files are named from where the user is.
process.chdir(process.env.INIT_CWD ?? '.');
process.argv.splice(2, 0, 'open');
await import('../../dist/cli.js');
