import { SAXNotSupportedException } from '../sax/exceptions';

export function unsupported(what: string): SAXNotSupportedException {
  return new SAXNotSupportedException(`expat-sax does not support ${what}`);
}

/** The peers' constructors are plain functions, which some programs call without `new`. */
export function callable<Class extends new (...args: never[]) => object>(
  constructor: Class,
): Class & ((...args: ConstructorParameters<Class>) => InstanceType<Class>) {
  return new Proxy(constructor, {
    apply(target, self: unknown, args: never[]) {
      if (!(self instanceof target)) return new target(...args);
      throw unsupported(`inheriting from ${target.name} with call(): use "class … extends"`);
    },
  }) as Class & ((...args: ConstructorParameters<Class>) => InstanceType<Class>);
}
