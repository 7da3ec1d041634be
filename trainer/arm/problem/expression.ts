// The Python expressions that xacro files use. They are interpreted over plain data, with a closed table of functions,
// and no object of the host's can be reached from them. So a file cannot run code.
import { isRecord } from "../../../formats/rules.js";
import { shown } from "../../core/files/validate.js";
import { badArm } from "./faults.js";

/** What an expression can reach, beside the tables below. */
export interface Scope {
  /** Undefined if there is no such property. */
  property(name: string): unknown;
  readonly functions: Readonly<Record<string, (argument: string) => unknown>>;
}

type Expression = (scope: Scope) => unknown;

const LONGEST_TEXT = 100_000;
const TOKEN = /\s*((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|[a-z_]\w*|'[^']*'|"[^"]*"|\*\*|\/\/|[<>=!]=|\S)/giy;

const isTrue = (value: unknown): boolean =>
  typeof value === "object" && value !== null ? Object.keys(value).length > 0 : Boolean(value);

export const asText = (value: unknown): string =>
  typeof value === "boolean" ? (value ? "True" : "False") : typeof value === "object" ? shown(value) : String(value);

function asNumber(value: unknown): number {
  if (typeof value === "number" || typeof value === "boolean") return Number(value);
  throw badArm(`${shown(value)} is not a number`);
}

export function joined(parts: readonly unknown[]): string {
  const text = parts.map(asText).join("");
  if (text.length > LONGEST_TEXT) throw badArm(`a text is longer than ${LONGEST_TEXT} characters`);
  return text;
}

/** Only what the data itself holds, and so nothing of a prototype. */
function entryOf(data: unknown, key: unknown): unknown {
  const isListed = (Array.isArray(data) || typeof data === "string") && typeof key === "number";
  const entry = isListed
    ? data.at(key)
    : isRecord(data) && Object.hasOwn(data, asText(key))
      ? data[asText(key)]
      : undefined;
  if (entry === undefined) throw badArm(`${shown(data)} has no entry ${shown(key)}`);
  return entry;
}

const contains = (data: unknown, key: unknown): boolean =>
  isRecord(data)
    ? Object.hasOwn(data, asText(key))
    : Array.isArray(data)
      ? data.includes(key)
      : asText(data).includes(asText(key));

const equals = (a: unknown, b: unknown): boolean =>
  (typeof a === "boolean" ? Number(a) : a) === (typeof b === "boolean" ? Number(b) : b);

const numeric =
  (operation: (...numbers: number[]) => unknown) =>
  (...values: unknown[]): unknown =>
    operation(...values.map(asNumber));

const MATHS = ["sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sqrt", "exp", "log", "pow", "hypot"] as const;
const ROUNDINGS = ["abs", "min", "max", "floor", "ceil", "round"] as const;

const functions = new Map<string, (...values: unknown[]) => unknown>([
  ...[...MATHS, ...ROUNDINGS].map((name) => [name, numeric(Math[name])] as const),
  ["fabs", numeric(Math.abs)],
  ["radians", numeric((degrees) => (degrees * Math.PI) / 180)],
  ["degrees", numeric((radians) => (radians * 180) / Math.PI)],
  ["float", (value) => (typeof value === "string" ? Number(value) : asNumber(value))],
  ["int", (value) => Math.trunc(typeof value === "string" ? Number(value) : asNumber(value))],
  ["str", asText],
  ["bool", isTrue],
  ["len", (value) => (typeof value === "string" ? value.length : Object.keys(value ?? {}).length)],
]);

const methods = new Map<string, (data: unknown, ...values: unknown[]) => unknown>([
  ["get", (data, key, fallback = null) => (contains(data, key) ? entryOf(data, key) : fallback)],
  ["split", (data, mark) => (mark === undefined ? asText(data).trim().split(/\s+/) : asText(data).split(asText(mark)))],
  ["lower", (data) => asText(data).toLowerCase()],
  ["startswith", (data, start) => asText(data).startsWith(asText(start))],
]);

const constants = new Map<string, unknown>(
  Object.entries({ pi: Math.PI, tau: 2 * Math.PI, e: Math.E, inf: Infinity, True: true, False: false, None: null }),
);

/** Each with its precedence. `and` and `or`, which may skip their second operand, have no function. */
const operators = new Map<string, [number, ((a: unknown, b: unknown) => unknown)?]>([
  ["or", [1]],
  ["and", [2]],
  ["==", [4, equals]],
  ["!=", [4, (a, b) => !equals(a, b)]],
  ["in", [4, (a, b) => contains(b, a)]],
  ["not", [4, (a, b) => !contains(b, a)]],
  ["<", [4, numeric((a, b) => a < b)]],
  [">", [4, numeric((a, b) => a > b)]],
  ["<=", [4, numeric((a, b) => a <= b)]],
  [">=", [4, numeric((a, b) => a >= b)]],
  ["+", [5, (a, b) => (typeof a === "string" || typeof b === "string" ? joined([a, b]) : asNumber(a) + asNumber(b))]],
  ["-", [5, numeric((a, b) => a - b)]],
  ["*", [6, numeric((a, b) => a * b)]],
  ["/", [6, numeric((a, b) => a / b)]],
  ["//", [6, numeric((a, b) => Math.floor(a / b))]],
  ["%", [6, numeric((a, b) => a - b * Math.floor(a / b))]],
  ["**", [8, numeric((a, b) => a ** b)]],
]);
const [NOT, SIGN] = [3, 7];

/** By precedence climbing. */
class Parser {
  readonly #tokens: string[];

  constructor(text: string) {
    this.#tokens = Array.from(text.matchAll(TOKEN), (match) => match[1]).reverse();
  }

  whole(): Expression {
    const expression = this.#conditional();
    if (this.#tokens.length > 0) throw badArm(`${shown(this.#tokens.at(-1))} is not expected`);
    return expression;
  }

  #takes(token: string): boolean {
    return this.#tokens.at(-1) === token && this.#tokens.pop() === token;
  }

  #expect(token: string): void {
    if (!this.#takes(token)) throw badArm(`${shown(token)} is expected`);
  }

  #conditional(): Expression {
    const first = this.#binary(1);
    if (!this.#takes("if")) return first;
    const condition = this.#binary(1);
    this.#expect("else");
    const second = this.#conditional();
    return (scope) => (isTrue(condition(scope)) ? first(scope) : second(scope));
  }

  #binary(least: number): Expression {
    let expression = this.#unary();
    for (;;) {
      const [precedence, apply] = operators.get(this.#tokens.at(-1) ?? "") ?? [0];
      if (precedence < least) return expression;
      const token = this.#tokens.pop();
      if (token === "not") this.#expect("in");
      const [left, right] = [expression, this.#binary(token === "**" ? SIGN : precedence + 1)];
      expression = (scope) => {
        const value = left(scope);
        return apply ? apply(value, right(scope)) : isTrue(value) === (token === "or") ? value : right(scope);
      };
    }
  }

  #unary(): Expression {
    const token = ["not", "-", "+"].find((each) => this.#takes(each));
    if (!token) return this.#suffixed(this.#atom());
    const operand = this.#binary(token === "not" ? NOT : SIGN);
    return (scope) => (token === "not" ? !isTrue(operand(scope)) : (token === "-" ? -1 : 1) * asNumber(operand(scope)));
  }

  #list(closing: string): (scope: Scope) => unknown[] {
    const entries: Expression[] = [];
    while (!this.#takes(closing)) {
      entries.push(this.#conditional());
      if (this.#tokens.at(-1) !== closing) this.#expect(",");
    }
    return (scope) => entries.map((entry) => entry(scope));
  }

  #suffixed(data: Expression): Expression {
    if (this.#takes("[")) {
      const keys = this.#list("]");
      return this.#suffixed((scope) => entryOf(data(scope), keys(scope)[0]));
    }
    if (!this.#takes(".")) return data;
    const name = this.#tokens.pop() ?? "";
    if (!this.#takes("(")) return this.#suffixed((scope) => entryOf(data(scope), name));
    const [method, values] = [methods.get(name), this.#list(")")];
    if (!method) throw badArm(`the method ${shown(name)} is not one that is read`);
    return this.#suffixed((scope) => method(data(scope), ...values(scope)));
  }

  #atom(): Expression {
    const token = this.#tokens.pop() ?? "";
    if (token === "[") return this.#list("]");
    if (token === "(") {
      const entries = this.#list(")");
      return (scope) => ((values) => (values.length === 1 ? values[0] : values))(entries(scope));
    }
    if (/^\.?\d/.test(token)) return () => Number(token);
    if (/^['"]./s.test(token)) return () => token.slice(1, -1);
    if (!/^\w/.test(token)) throw badArm(token ? `${shown(token)} is not expected` : "it ends too soon");
    if (["math", "xacro", "python"].includes(token) && this.#takes(".")) return this.#atom();
    return this.#takes("(") ? call(token, this.#list(")")) : (scope) => lookUp(token, scope);
  }
}

function lookUp(name: string, scope: Scope): unknown {
  const own = scope.property(name);
  if (own === undefined && !constants.has(name)) throw badArm(`no property is named ${shown(name)}`);
  return own === undefined ? constants.get(name) : own;
}

const call =
  (name: string, values: (scope: Scope) => unknown[]): Expression =>
  (scope) => {
    if (Object.hasOwn(scope.functions, name)) return scope.functions[name](asText(values(scope)[0]));
    const known = functions.get(name);
    if (!known) throw badArm(`the function ${shown(name)} is not one that is read`);
    return known(...values(scope));
  };

export const evaluateExpression = (text: string, scope: Scope): unknown => new Parser(text).whole()(scope);
