// Elements of an XML file, with attributes read as the URDF specification spells them.
import { importPeer, messageOf } from "../../../formats/errors.js";
import { shown } from "../../core/files/validate.js";
import { badArm, textOf } from "./faults.js";

/** As fast-xml-parser gives it when it keeps the order: the children under the tag, and the attributes under ":@". */
type Node = Record<string, unknown>;

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

export class Element {
  readonly tag: string;
  readonly children: readonly Element[];
  /** The text directly within it. */
  readonly content: string;
  /** How a message names the element, such as `joint "elbow" <limit>`. */
  readonly place: string;
  readonly #attributes: Readonly<Record<string, string>>;

  constructor(node: Node, within = "") {
    this.tag = Object.keys(node).find((key) => key !== ":@") ?? "";
    this.#attributes = (node[":@"] ?? {}) as Record<string, string>;
    const name = this.optional("name");
    const isPart = this.tag === "link" || this.tag === "joint";
    this.place = isPart && name ? `${this.tag} ${shown(name)}` : `${within} <${this.tag}>`.trim();
    const inner = node[this.tag];
    const nodes = Array.isArray(inner) ? (inner as Node[]) : [];
    this.content = nodes.map((child) => child["#text"] ?? "").join(" ");
    this.children = nodes
      .filter((child) => !("#text" in child))
      .map((child) => new Element(child, this.tag === "robot" ? "" : this.place));
  }

  all(tag: string): Element[] {
    return this.children.filter((child) => child.tag === tag);
  }

  first(tag: string): Element | undefined {
    return this.all(tag)[0];
  }

  required(tag: string): Element {
    return this.first(tag) ?? this.refuse(`has no <${tag}>`);
  }

  optional(attribute: string): string | undefined {
    return this.#attributes[`@_${attribute}`];
  }

  text(attribute: string): string {
    return this.optional(attribute) || this.refuse(`has no ${attribute}`);
  }

  /** `count` numbers with white space between them. With no fallback, the attribute is required. */
  numbers(attribute: string, count: number, fallback?: readonly number[]): readonly number[] {
    if (fallback && this.optional(attribute) === undefined) return fallback;
    const text = this.text(attribute);
    const words = text.trim().split(/\s+/);
    const numbers = words.map((word) => (DECIMAL.test(word) ? Number(word) : NaN));
    if (numbers.length === count && numbers.every(Number.isFinite)) return numbers;
    return this.refuse(`${attribute} must be ${count === 1 ? "a number" : `${count} numbers`}, not ${shown(text)}`);
  }

  number(attribute: string, fallback?: number): number {
    return this.numbers(attribute, 1, fallback === undefined ? undefined : [fallback])[0];
  }

  /** Whether the element, or any within it, has a tag or a substitution that xacro should have expanded. */
  get hasXacro(): boolean {
    // Plugins' settings often keep a $(find …) after expansion, and are never read here.
    if (this.tag === "gazebo" || this.tag === "ros2_control" || this.tag === "visual") return false;
    const substitutes = Object.values(this.#attributes).some((value) => /\$[{(]/.test(value));
    return this.tag.startsWith("xacro:") || substitutes || this.children.some((child) => child.hasXacro);
  }

  refuse(fault: string): never {
    throw badArm(`${this.place} ${fault}`);
  }
}

/** A file in a legacy code page says so in its declaration, which is itself ASCII. */
export function decodeXml(bytes: Uint8Array): string {
  const text = textOf(bytes);
  const declared = /^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)/.exec(text)?.[1];
  if (!declared || !text.includes("\uFFFD")) return text;
  try {
    return new TextDecoder(declared).decode(bytes);
  } catch (cause) {
    throw badArm(`the encoding ${shown(declared)} is not known: save the file as UTF-8`, cause);
  }
}

/** The root element. */
export async function parseXml(bytes: Uint8Array): Promise<Element> {
  const { XMLParser, XMLValidator } = await importPeer("fast-xml-parser", () => import("fast-xml-parser"));
  const text = decodeXml(bytes).replace(/^\s+(?=<\?xml)/, "");
  const verdict = XMLValidator.validate(text);
  if (verdict !== true) throw badArm(`this is not valid XML, on line ${verdict.err.line}: ${verdict.err.msg}`);
  const options = {
    preserveOrder: true,
    ignoreAttributes: false,
    ignorePiTags: true,
    htmlEntities: true,
    parseTagValue: false,
  };
  try {
    const nodes = new XMLParser(options).parse(text) as Node[];
    return nodes.map((node) => new Element(node)).find(({ tag }) => !/^[?#]/.test(tag)) ?? new Element({});
  } catch (cause) {
    throw badArm(`this is not valid XML: ${messageOf(cause)}`, cause);
  }
}
