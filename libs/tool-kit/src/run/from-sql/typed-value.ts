// SQL has only numbers and text, so a tool's schema says what a value is meant as.
import {
  ExactNumber,
  isJsonNumber,
  isJsonObject,
  type JsonObject,
  type JsonValue,
  parseIfContainer,
  parseNumber,
  stringifyJson,
} from "@spindl/contracts";
import { shortenText } from "@spindl/core";
import { partsOf } from "../../pages/schema-members.js";

const NUMERAL = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;
const BOOLEANS = new Map(Object.entries({ 1: true, true: true, 0: false, false: false }));
const HOW_TO_MAKE: Record<string, string> = {
  array: " Make one with json_array(x), or of all rows with json_group_array(x).",
  object: " Make one with json_object('key', x).",
};

/** The value does not suit its argument. */
export class Misfit extends Error {}

/** A place in a tool's arguments, with every schema that may describe it. */
export class Slot {
  readonly #parts: JsonObject[];
  /** Empty where any value will do. */
  readonly #types: unknown[];

  constructor(
    private readonly root: unknown,
    schemas: unknown[] = [root],
  ) {
    this.#parts = schemas.flatMap((schema) => partsOf(schema, root));
    this.#types = this.#parts.flatMap(({ type }) => type ?? []);
  }

  /** The members that the schema names. */
  get names(): string[] {
    return this.#parts.flatMap(({ properties }) => (isJsonObject(properties) ? Object.keys(properties) : []));
  }

  /** It takes members of any name, as a map of fields does. */
  get isOpen(): boolean {
    if (this.#types.length > 0 && !this.#types.includes("object")) return false;
    const others = this.#parts.flatMap(({ additionalProperties }) => additionalProperties ?? []);
    return others.length > 0 ? others.some(Boolean) : this.names.length === 0;
  }

  member(name: string): Slot {
    const schemas = this.#parts.map(({ properties, additionalProperties }) =>
      isJsonObject(properties) && Object.hasOwn(properties, name) ? properties[name] : additionalProperties,
    );
    return new Slot(this.root, schemas);
  }

  /** The value as a type that the schema allows. `where` names it in a {@link Misfit}. */
  typed(given: JsonValue, where: string): JsonValue {
    const value = this.#converted(given);
    const choices = this.#parts.length === 1 ? this.#parts[0]?.enum : undefined;
    const shown = (): string => `${where} is ${shortenText(stringifyJson(given), 60)}`;
    if (value === undefined) {
      const advice = this.#types.map((type) => HOW_TO_MAKE[String(type)] ?? "").find(Boolean) ?? "";
      throw new Misfit(`${shown()}, but must be of type ${[...new Set(this.#types)].join(" or ")}.${advice}`);
    }
    if (Array.isArray(choices) && !choices.some((choice) => stringifyJson(choice) === stringifyJson(value)))
      throw new Misfit(`${shown()}, but must be one of ${stringifyJson(choices)}.`);
    return this.#withTypedInside(value, where);
  }

  #allows(value: JsonValue): boolean {
    const types = this.#types;
    if (types.length === 0) return true;
    if (isJsonNumber(value)) {
      const isWhole = !(value instanceof ExactNumber) && Number.isInteger(Number(value));
      return types.includes("number") || (isWhole && types.includes("integer"));
    }
    return types.includes(value === null ? "null" : Array.isArray(value) ? "array" : typeof value);
  }

  #converted(value: JsonValue): JsonValue | undefined {
    if (value === null) return this.#allows(value) ? value : undefined;
    const text = typeof value === "string" ? value : stringifyJson(value);
    const takesContainer = this.#allows([]) || this.#allows({});
    const readings = [
      takesContainer ? parseIfContainer(value) : value,
      value,
      NUMERAL.test(text) ? parseNumber(text) : undefined,
      text.length <= "false".length ? BOOLEANS.get(text.toLowerCase()) : undefined,
      text,
    ];
    return readings.find((reading) => reading !== undefined && this.#allows(reading));
  }

  #withTypedInside(value: JsonValue, where: string): JsonValue {
    if (this.#types.length === 0 && this.names.length === 0) return value;
    if (Array.isArray(value)) {
      // A tuple's `items` describes only what follows its first elements.
      const schemas = this.#parts.map(({ items, prefixItems }) => (prefixItems ? undefined : items));
      const item = new Slot(this.root, schemas);
      return value.map((element, at) => item.#typedMember(element, `${where}[${at}]`));
    }
    if (!isJsonObject(value)) return value;
    const members = Object.entries(value).flatMap(([name, member]) => {
      const slot = this.member(name);
      // `json_object` has no way to leave a member out.
      return member === null && !slot.#allows(null)
        ? []
        : [[name, slot.#typedMember(member, `${where}.${name}`)]];
    });
    return Object.fromEntries(members);
  }

  /** Inside JSON, a string that looks like JSON stays a string unless the schema says otherwise. */
  #typedMember(value: JsonValue, where: string): JsonValue {
    return typeof value === "string" && this.#types.length === 0 ? value : this.typed(value, where);
  }
}
