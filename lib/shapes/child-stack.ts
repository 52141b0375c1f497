/**
 * Holds children until their array can be made at its exact size. It never shrinks, which would cost a call into
 * V8. Pushing them onto their own array instead makes large trees a quarter slower, in garbage collection.
 */
export class ChildStack<Item> {
  top = 0;
  private readonly items: (Item | null)[] = [];

  push(item: Item): void {
    this.items[this.top++] = item;
  }

  pop(): Item {
    const item = this.items[--this.top] as Item;
    this.items[this.top] = null;
    return item;
  }

  takeFrom(start: number): Item[] {
    if (this.top === start) return [];
    if (this.top === start + 1) return [this.pop()];
    const taken = new Array<Item>(this.top - start);
    for (let i = taken.length; i-- > 0;) taken[i] = this.pop();
    return taken;
  }
}
