export { PrefixResolver, type ResolverOptions } from "./prefix-resolver.js";
export { isValidName, type Named, normalizePrefix, wireNames } from "./wire-names.js";
