/** Lets one subsystem follow another without the other knowing of it. */
export class Signal<Value = void> {
  private listeners: ((value: Value) => void)[] = [];

  /** Returns the function that stops listening. */
  listen(listener: (value: Value) => void): () => void {
    this.listeners = [...this.listeners, listener];
    return () => {
      this.listeners = this.listeners.filter((other) => other !== listener);
    };
  }

  send(value: Value): void {
    for (const listener of this.listeners) listener(value);
  }
}
