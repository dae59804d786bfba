import { textTerms } from "./terms.js";

/** Words that requests and tools use for the same action or thing, in software of any kind. */
const ALIKE = [
  "get read show view fetch retrieve see display list download",
  "search find look lookup query locate",
  "create add new make start open insert",
  "update change edit modify set patch rename mark correct",
  "delete remove drop erase clear discard trash",
  "send post tell notify publish",
  "run execute exec invoke",
  "stop cancel end abort kill",
  "close complete finish resolve done",
  "copy duplicate clone fork",
  "move transfer",
  "restore undo recover revert",
  "link associate connect relate attach",
  "write save store record",
  "check validate verify test",
  "compare diff difference",
  "count many number total",
  "comment note reply answer discussion",
  "issue ticket bug",
  "message mail email",
  "thread conversation",
  "row record entry item",
  "column field property attribute",
  "folder directory",
  "image picture photo screenshot",
  "user member people person",
  "label tag",
  "history activity event",
  "settings configuration preferences",
  "my me mine",
  "latest recent last",
  "current active",
].map(textTerms);

const SHORT_FORMS = Object.entries({
  pr: "pull request",
  mr: "merge request",
  repo: "repository",
  db: "database",
  dir: "directory",
  doc: "document",
  config: "configuration",
  env: "environment",
  org: "organization",
  k8s: "kubernetes",
}).map(([short, long]) => ({ short: textTerms(short)[0], long: textTerms(long) }));

export function synonymsOf(term: string): string[] {
  return ALIKE.filter((group) => group.includes(term)).flat();
}

/** The term, and the words that it is short for. */
export function spelledOut(term: string): string[] {
  return [term, ...(SHORT_FORMS.find(({ short }) => short === term)?.long ?? [])];
}
