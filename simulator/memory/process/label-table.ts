import type { LabelKind } from '#core/formats/workload/fields';
import { KernelError } from '../../engine/kernel-error';
import { Signal } from '#core/base/signal';

/** What the labels of one kind stand for. Like a C variable, a label outlives what it names. */
export class LabelTable<Value> {
  /** Sent for all that `assign` makes, with a label or without. */
  readonly onMade = new Signal<Value>();
  private readonly values = new Map<string, Value>();

  constructor(readonly kind: LabelKind) {}

  find(label: string): Value | undefined {
    return this.values.get(label);
  }

  /** @throws KernelError EINVAL if the step that was to set it failed or was skipped. */
  get(label: string): Value {
    const value = this.values.get(label);
    if (value === undefined) throw new KernelError('EINVAL');
    return value;
  }

  set(label: string | undefined, value: Value | undefined): void {
    if (label === undefined) return;
    if (value === undefined) this.values.delete(label);
    else this.values.set(label, value);
  }

  clear(): void {
    this.values.clear();
  }

  /** Labels the result of `make`. If that throws, the label is left with `failed`, or nothing. */
  assign(label: string | undefined, make: () => Value, failed?: Value): Value {
    let value = failed;
    try {
      value = make();
      this.onMade.send(value);
      return value;
    } finally {
      this.set(label, value);
    }
  }
}
