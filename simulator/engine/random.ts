const WORD_VALUES = 2 ** 32;

/** 2^32 over the golden ratio: a step that visits every state, well spread. */
const WEYL_STEP = 0x9e3779b9;

/** MurmurHash3's finaliser, in which each input bit affects every output bit. */
function scramble(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return (word ^ (word >>> 16)) >>> 0;
}

/** The same seed gives the same numbers on every machine. */
export class Random {
  private state: number;

  constructor(private readonly seed: number) {
    this.state = scramble(seed ^ scramble(Math.floor(seed / WORD_VALUES)));
  }

  /** A stream of its own for a subsystem, so that its draws do not shift those of another. */
  fork(name: string): Random {
    let seed = new Random(this.seed).state;
    for (const character of name) seed = scramble(seed + character.charCodeAt(0));
    return new Random(seed);
  }

  /** In [0, 1). */
  next(): number {
    this.state = (this.state + WEYL_STEP) | 0;
    return scramble(this.state) / WORD_VALUES;
  }

  /** `value`, off by at most the fraction `spread` either way, and most often by little. */
  jitter(value: number, spread: number): number {
    return value * (1 + spread * (this.next() - this.next()));
  }
}
