// Makes classes that can also be called as functions, as sax's constructors can.
export const INITIALIZE = Symbol('initialize');

export interface Constructor<Args extends unknown[], Instance> {
  new (...args: Args): Instance;
  (...args: Args): Instance;
  readonly prototype: Instance;
}

/**
 * sax's constructors are plain functions: programs call them without `new`, and inherit from them
 * with `.call(this)`. So our classes have an INITIALIZE method in place of a constructor.
 */
export function callable<Args extends unknown[], Instance extends object>({
  name,
  prototype,
}: {
  name: string;
  prototype: Instance & { [INITIALIZE](...args: Args): void };
}): Constructor<Args, Instance> {
  function construct(this: unknown, ...args: Args): Instance {
    if (!(this instanceof construct)) return new constructor(...args);
    (this as typeof prototype)[INITIALIZE](...args);
    return this as Instance;
  }
  const constructor = construct as unknown as Constructor<Args, Instance>;
  construct.prototype = prototype;
  prototype.constructor = Object.defineProperty(construct, 'name', { value: name });
  return constructor;
}
