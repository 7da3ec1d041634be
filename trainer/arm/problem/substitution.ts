// What ${…} and $(…) stand for in a xacro file.
import { messageOf } from "../../../formats/errors.js";
import { shown } from "../../core/files/validate.js";
import { asText, evaluateExpression, joined, type Scope } from "./expression.js";
import { badArm } from "./faults.js";

/** The properties in force, as xacro-parser keeps them. */
export type Properties = Readonly<Record<string, unknown>>;

/** An escaped $, an expression, or a command, which may hold expressions and one more level of brackets. */
const SUBSTITUTION = /(\$\$+[{(]|\$\{[^}]*\}|\$\((?:[^()]|\([^()]*\))*\))/;

/** A property's text, which is worked out when it is first used, among the properties of the place that defined it. */
export class Definition {
  value?: unknown;

  constructor(
    readonly text: string,
    readonly properties: Properties,
  ) {}
}

/** As xacro does, it takes a text that looks like a number or a truth value for one. */
export function literalOf(value: unknown): unknown {
  if (typeof value !== "string") return value;
  if (/^'.*'$/s.test(value)) return value.slice(1, -1);
  if (/^(true|false)$/i.test(value.trim())) return /^t/i.test(value.trim());
  return /^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i.test(value) ? Number(value) : value;
}

export class Substitutions {
  constructor(
    /** Those of the problem, and then the defaults that the files declare. */
    readonly given: Map<string, unknown>,
    private readonly loadYaml: (reference: string) => unknown,
  ) {}

  /** A text that is one substitution keeps that one's type. */
  expand(text: string, properties: Properties): unknown {
    const parts = text.split(SUBSTITUTION).flatMap((part, n) => {
      if (n % 2 === 0) return part === "" ? [] : [part];
      if (part[1] === "$") return [part.slice(1)];
      const inner = asText(this.expand(part.slice(2, -1), properties));
      return [part[1] === "{" ? this.#evaluate(inner, properties) : this.#command(inner, properties)];
    });
    return parts.length === 1 ? parts[0] : joined(parts);
  }

  /** Undefined if there is none. */
  property(name: string, properties: Properties): unknown {
    const held = Object.hasOwn(properties, name) ? properties[name] : undefined;
    if (Array.isArray(held) && held.some((entry) => entry?.nodeType))
      throw badArm(`${shown(name)} is a block, not a value`);
    if (!(held instanceof Definition)) return literalOf(held ?? undefined);
    // Properties that were defined later may be used too, but not this one itself.
    return (held.value ??= literalOf(this.expand(held.text, { ...properties, [name]: undefined, ...held.properties })));
  }

  #argument(name: string): unknown {
    if (this.given.has(name)) return this.given.get(name);
    throw badArm(`the argument ${shown(name)} has no value: give it under arm.arguments`);
  }

  #evaluate(text: string, properties: Properties): unknown {
    const scope: Scope = {
      property: (name) => this.property(name, properties),
      functions: { load_yaml: this.loadYaml, arg: (name) => literalOf(this.#argument(name)) },
    };
    try {
      return evaluateExpression(text, scope);
    } catch (cause) {
      throw /^in \$\{/.test(messageOf(cause))
        ? cause
        : badArm(`in \${${text.slice(0, 80)}}: ${messageOf(cause)}`, cause);
    }
  }

  /** The environment is not read, so that a bundle depends on its files alone. */
  #command(text: string, properties: Properties): unknown {
    const [command, first, ...rest] = text.trim().split(/\s+/);
    if (command === "find" || command === "find-pkg-share") return `package://${first}`;
    if (command === "arg") return this.#argument(first);
    if (command === "optenv") return rest.join(" ");
    if (command === "eval") return this.#evaluate(text.trim().slice(command.length), properties);
    throw badArm(`$(${text.slice(0, 80)}) is not read: use $(arg NAME), and give it under arm.arguments`);
  }
}
