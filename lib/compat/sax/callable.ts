// Makes classes that can also be called as functions, as sax's constructors can.
export const INITIALIZE = Symbol('initialize');

export interface Constructor<Args extends unknown[], Instance> {
  new (...args: Args): Instance;
  (...args: Args): Instance;
  readonly prototype: Instance;
}

/**
 * sax's constructors are plain functions: programs call them without `new`, and inherit from them
 * with `.call(this)`. So our classes have an INITIALIZE method in place of a constructor. `allocate` may make the
 * object for a call with `new`.
 */
export function callable<Args extends unknown[], Instance extends object>(
  {
    name,
    prototype,
  }: {
    name: string;
    prototype: Instance & { [INITIALIZE](...args: Args): void };
  },
  allocate?: (target: Constructor<Args, Instance>) => object,
): Constructor<Args, Instance> {
  function construct(this: unknown, ...args: Args): Instance {
    if (!(this instanceof construct)) return new constructor(...args);
    const instance =
      new.target && allocate ? allocate(new.target as unknown as typeof constructor) : this;
    (instance as typeof prototype)[INITIALIZE](...args);
    return instance as Instance;
  }
  const constructor = construct as unknown as Constructor<Args, Instance>;
  construct.prototype = prototype;
  prototype.constructor = Object.defineProperty(construct, 'name', { value: name });
  return constructor;
}
