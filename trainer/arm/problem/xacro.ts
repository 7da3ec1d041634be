// Expands xacro. xacro-parser does the macros, blocks, conditions, scopes and includes. Its own expressions can reach
// objects of the host's and lack load_yaml, so it never sees one: each attribute that has any is swapped for a numbered
// placeholder, which it hands back to be evaluated here.
import type * as Xmldom from "@xmldom/xmldom";
import { importPeer, messageOf, ThetaflowError } from "../../../formats/errors.js";
import { parseYaml, within } from "../../../runtime/core/files/text.js";
import { shown } from "../../core/files/validate.js";
import { asText } from "./expression.js";
import { badArm, textOf } from "./faults.js";
import type { Locator } from "./files.js";
import { Definition, literalOf, type Properties, Substitutions } from "./substitution.js";
import { decodeXml, parseXml } from "./xml.js";

/** A macro or an include may call itself, so the steps of an expansion are counted, and its files. */
const [MOST_STEPS, MOST_FILES] = [50_000, 500];
/** What is in these never bears on the arm, and may need more of xacro than is read. */
const IGNORED = ["gazebo", "ros2_control", "transmission", "visual", "inertial", "material"];

type Placeholder = (properties: Properties) => unknown;

/** One try at a file. An expression cannot wait for a YAML file, so a try ends at the first that is not yet loaded. */
class Expansion {
  wantedYaml?: string;
  /** The library rewords what is thrown through it, so the first fault is kept. */
  fault?: unknown;

  readonly #placeholders: Placeholder[] = [];
  readonly #substitutions: Substitutions;
  #steps = 0;

  constructor(
    private readonly dom: typeof Xmldom,
    given: ReadonlyMap<string, unknown>,
    documents: ReadonlyMap<string, unknown>,
  ) {
    this.#substitutions = new Substitutions(new Map(given), (reference) => {
      if (documents.has(reference)) return documents.get(reference);
      this.wantedYaml = reference;
      throw badArm("its file is not loaded");
    });
  }

  evaluate(name: string, properties: Properties): unknown {
    try {
      if (++this.#steps > MOST_STEPS) throw badArm(`this xacro does not end within ${MOST_STEPS} steps`);
      return this.#placeholders[Number(name.trim().slice(1))](properties);
    } catch (fault) {
      throw (this.fault ??= fault);
    }
  }

  /** The file's text, with placeholders. */
  async prepare(bytes: Uint8Array): Promise<string> {
    await parseXml(bytes);
    const parser = new this.dom.DOMParser({
      onError: () => undefined,
      xmlns: { xacro: "http://www.ros.org/wiki/xacro" },
    });
    const root = parser.parseFromString(decodeXml(bytes).trimStart(), "text/xml").documentElement as Xmldom.Element;
    this.#prepareElement(root);
    return new this.dom.XMLSerializer().serializeToString(root);
  }

  #hold(placeholder: Placeholder): string {
    return `\${_${this.#placeholders.push(placeholder) - 1}}`;
  }

  #prepareElement(element: Xmldom.Element): void {
    for (const child of Array.from(element.childNodes)) {
      const isKept = child.nodeType === child.ELEMENT_NODE && !IGNORED.includes(element.tagName);
      if (isKept) this.#prepareElement(child as Xmldom.Element);
      else element.removeChild(child);
    }
    for (const { name, value } of Array.from(element.attributes)) {
      const placeholder = this.#placeholderFor(element, name, value);
      if (placeholder) element.setAttribute(name, this.#hold(placeholder));
    }
    if (element.tagName !== "xacro:macro") return;
    const parameters = element.getAttribute("params")?.match(/(?:\$\{[^}]*\}|\$\([^)]*\)|'[^']*'|"[^"]*"|\S)+/g) ?? [];
    element.setAttribute("params", parameters.map((parameter) => this.#prepareParameter(parameter)).join(" "));
    // This makes every call of a macro a step.
    const counter = (element.ownerDocument as Xmldom.Document).createElementNS(element.namespaceURI, "xacro:if");
    counter.setAttribute(
      "value",
      this.#hold(() => false),
    );
    element.insertBefore(counter, element.firstChild);
  }

  #placeholderFor(element: Xmldom.Element, attribute: string, text: string): Placeholder | undefined {
    const substitutions = this.#substitutions;
    const [role, name] = [`${element.tagName} ${attribute}`, element.getAttribute("name") ?? ""];
    const expand: Placeholder = (properties) => substitutions.expand(text, properties);
    if (role === "xacro:if value" || role === "xacro:unless value") {
      return (properties) => {
        const value = literalOf(expand(properties));
        if (typeof value === "string")
          throw badArm(`the condition ${shown(text)} is ${shown(value)}, and not true or false`);
        return Boolean(value);
      };
    }
    if (role === "xacro:arg default") {
      return (properties) =>
        void (substitutions.given.has(name) || substitutions.given.set(name, asText(expand(properties))));
    }
    if (role === "xacro:property value" || role === "xacro:property default") {
      // With any scope but "local", the library evaluates at once, and so hands over the properties of this place.
      if ((element.getAttribute("scope") || "local") === "local") element.setAttribute("scope", "here");
      return (properties) => (attribute === "default" && properties[name]) || new Definition(text, properties);
    }
    if (role === "xacro:macro params" || !text.includes("$")) return undefined;
    return element.tagName.startsWith("xacro:") ? expand : (properties) => asText(expand(properties));
  }

  /** A default of `^` is the property of that name where the macro is called, and `^|x` falls back on x. */
  #prepareParameter(parameter: string): string {
    const [, name, inherits, fallback] = /^([^:=]+):?=(\^\|?)?(.*)$/s.exec(parameter) ?? [];
    if (!name) return parameter;
    const placeholder: Placeholder = (properties) =>
      (inherits && this.#substitutions.property(name, properties)) ??
      this.#substitutions.expand(fallback.replace(/^(['"])(.*)\1$/s, "$2"), properties);
    return `${name}:=${this.#hold(placeholder)}`;
  }
}

/** xacro's own tags give angles their units. */
async function readYaml(reference: string, locator: Locator): Promise<unknown> {
  const { path, bytes } = await locator.locate(reference, "YAML file");
  const text = textOf(bytes)
    .replace(/!degrees\s+([\d.eE+-]+)/g, (_, degrees: string) => String((Number(degrees) * Math.PI) / 180))
    .replace(/!radians\s/g, "");
  return within(path, () => parseYaml(text, "bad-problem"));
}

let borrowers = 0;

/** The library wants a global DOMParser. Where there is none, xmldom's stands in for as long as it is needed. */
async function withDomParser<Result>({ DOMParser }: typeof Xmldom, work: () => Promise<Result>): Promise<Result> {
  const host = globalThis as { DOMParser?: unknown };
  if (host.DOMParser && borrowers === 0) return work();
  host.DOMParser = DOMParser;
  borrowers++;
  try {
    return await work();
  } finally {
    if (--borrowers === 0) delete host.DOMParser;
  }
}

/** The URDF that a xacro file stands for. `given` are its arguments. */
export async function expandXacro(
  bytes: Uint8Array,
  locator: Locator,
  given: ReadonlyMap<string, unknown>,
): Promise<Uint8Array> {
  const [library, dom] = await importPeer("xacro-parser @xmldom/xmldom", () =>
    Promise.all([import("xacro-parser"), import("@xmldom/xmldom")]),
  );
  const { XacroParser } = "XacroParser" in library ? library : (library as { default: typeof library }).default;
  const documents = new Map<string, unknown>();
  for (let files = 0; ;) {
    const expansion = new Expansion(dom, given, documents);
    const include = async (reference: string): Promise<string> => {
      if (++files > MOST_FILES * (documents.size + 1)) throw badArm(`this xacro includes over ${MOST_FILES} files`);
      const found = await locator.locate(reference, "xacro file", "");
      return within(found.path, () => expansion.prepare(found.bytes));
    };
    const parser = Object.assign(new XacroParser(), {
      workingPath: locator.folder,
      expressionParser: expansion,
      getFileContents: (path: string) =>
        include(path).catch((fault: unknown) => Promise.reject((expansion.fault ??= fault))),
    });
    const text = await expansion.prepare(bytes);
    try {
      const document = await withDomParser(dom, () => parser.parse(text));
      const serializer = document instanceof dom.Node ? new dom.XMLSerializer() : new XMLSerializer();
      return new TextEncoder().encode(serializer.serializeToString(document as never));
    } catch (thrown) {
      const { wantedYaml, fault = thrown } = expansion;
      if (wantedYaml !== undefined && documents.size < MOST_FILES)
        documents.set(wantedYaml, await readYaml(wantedYaml, locator));
      else
        throw fault instanceof ThetaflowError
          ? fault
          : badArm(`this xacro cannot be expanded: ${messageOf(fault)}`, fault);
    }
  }
}
