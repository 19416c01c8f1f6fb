/** Lets one subsystem follow another without the other knowing of it. */
export class Signal<Value = void, Detail = void> {
  private listeners: ((value: Value, detail: Detail) => void)[] = [];

  /** Returns the function that stops listening. */
  listen(listener: (value: Value, detail: Detail) => void): () => void {
    this.listeners = [...this.listeners, listener];
    return () => {
      this.listeners = this.listeners.filter((other) => other !== listener);
    };
  }

  send(value: Value, detail: Detail): void {
    for (const listener of this.listeners) listener(value, detail);
  }
}
