// Ends the process with advice where Node is too old. It is also built into the command line.
// Ubuntu 22.04's Node 12 must be able to parse this file, so it has no imports and no new syntax.

/** The same as `engines` in package.json. */
const OLDEST = { major: 20, minor: 19 };

export function adviceOnNode() {
  const script = process.env.npm_lifecycle_event;
  const advice = ['Install a current Node from https://nodejs.org/en/download, and try again.'];
  if (process.platform === 'linux') {
    advice.push('On Ubuntu, this installs one:', '  sudo snap install node --classic');
  }
  if (script && script !== 'npx') {
    advice.push(
      'Or let npm fetch one for this command only:',
      `  npx --yes --package node@22 -- npm run ${script.replace(/^pre(?=start$|test$)/, '')}`,
    );
  }
  return advice.join('\n');
}

const [major, minor] = process.versions.node.split('.').map(Number);

if (major < OLDEST.major || (major === OLDEST.major && minor < OLDEST.minor)) {
  const needed = `Node ${OLDEST.major}.${OLDEST.minor} or later`;
  console.error(`Origen Bench needs ${needed}, and this is Node ${process.versions.node}.`);
  console.error(adviceOnNode());
  // The command line's status for "could not be done". 1 would mean that a check failed.
  process.exit(2);
}
