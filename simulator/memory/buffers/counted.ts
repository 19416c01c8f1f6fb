/** A kernel object that is destroyed with its last reference. Its maker has the first. */
export abstract class Counted {
  private count = 1;

  get references(): number {
    return this.count;
  }

  get(): this {
    if (this.count === 0) throw new Error(`A ${this.constructor.name} was used after it was freed`);
    this.count++;
    return this;
  }

  put(): void {
    if (this.count === 0) throw new Error(`A ${this.constructor.name} was freed twice`);
    if (--this.count === 0) this.destroy();
  }

  protected abstract destroy(): void;
}

/** Ends a hold. It must be called once. */
export type Release = () => void;

/** Makes a hold keep `object` alive as well. */
export function alsoHolding(object: Counted, release: Release): Release {
  object.get();
  return () => {
    release();
    object.put();
  };
}
