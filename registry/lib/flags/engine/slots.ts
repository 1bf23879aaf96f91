// A value for each flag, by its index. A read of one flag pays for no others.

export class Slots<T> {
  private few: Map<number, T> | undefined = undefined;
  private all: (T | undefined)[] | undefined = undefined;

  get(index: number): T | undefined {
    return this.all ? this.all[index] : this.few?.get(index);
  }

  set(index: number, value: T): T {
    if (this.all) {
      this.all[index] = value;
    } else {
      this.few ??= new Map();
      this.few.set(index, value);
    }
    return value;
  }

  /** For a read of every flag, where an array is quicker than a map. */
  widen(size: number): void {
    if (this.all) return;
    this.all = new Array<T | undefined>(size);
    for (const [index, value] of this.few ?? []) this.all[index] = value;
  }
}
