import * as data from "../data-sets.js";
import {
  about,
  commonest,
  count,
  countOf,
  desc,
  figure,
  groups,
  numbers,
  of,
  rows,
  top,
  topGroups,
  where,
} from "./forms.js";

export const webhooks = about(
  data.webhooks,
  [
    "Which events have most examples?",
    rows(["name"], desc("length(examples)", 3)),
    (all) => top(all, 3, (w) => w.examples.length).map((w) => [w.name]),
  ],
  [
    "How many have the action deleted?",
    count(where("actions[]", "eq", "deleted")),
    (all) => countOf(all, (w) => w.actions.includes("deleted")),
  ],
  [
    "Which events are about pull requests?",
    rows(["name"], { filters: [where("name", "like", "pull%")] }),
    (all) => all.filter((w) => w.name.startsWith("pull")).map((w) => [w.name]),
  ],
  [
    "Which action is commonest?",
    commonest("actions[]", 1, where("length(actions)", "gt", 0)),
    (all) =>
      topGroups(
        all.flatMap((w) => w.actions),
        1,
        (action) => action,
      ),
  ],
);

export const pullRequests = about(
  data.pullRequests,
  [
    "How many are in each state?",
    groups({ group_by: ["state"] }),
    (all) => topGroups(all, 2, (p) => p.state),
  ],
  [
    "What did octocat open?",
    rows(["number", "title"], { filters: [where("user.login", "eq", "octocat")] }),
    (all) => all.filter((p) => p.user.login === "octocat").map((p) => [p.number, p.title]),
  ],
  [
    "How many are labelled bug?",
    count(where("labels[].name", "eq", "bug")),
    (all) => countOf(all, (p) => p.labels.some(({ name }) => name === "bug")),
  ],
  [
    "How many have no label?",
    count(where("length(labels)", "eq", 0)),
    (all) => countOf(all, (p) => p.labels.length === 0),
  ],
  ["How many are drafts?", count(where("draft", "eq", true)), (all) => countOf(all, (p) => p.draft)],
  [
    "How many were opened in each year?",
    groups({ group_by: ["year(created_at)"] }),
    (all) => topGroups(all, 9, (p) => Number(p.created_at.slice(0, 4))),
  ],
  [
    "What does the first one say?",
    async (ask) => (await ask("spooler_read", { row: 1, column: "body" })).text,
    (all) => all[0]?.body,
  ],
);

export const mimeTypes = about(
  data.mimeTypes,
  [
    "Which type has the extension webp?",
    rows(["_key"], { filters: [where("extensions[]", "eq", "webp")] }),
    (all) => all.filter((t) => t.extensions?.includes("webp")).map((t) => [t.key]),
  ],
  [
    "How many image types are there?",
    count(where("_key", "starts_with", "image/")),
    (all) => countOf(all, (t) => t.key.startsWith("image/")),
  ],
  [
    "How many are known not to compress?",
    count(where("compressible", "eq", false)),
    (all) => countOf(all, (t) => t.compressible === false),
  ],
  [
    "Where do the types come from?",
    commonest("source", 9),
    (all) => topGroups(all, 9, (t) => t.source ?? null),
  ],
  [
    "How many extensions has a type at most?",
    figure(of("max", "length(extensions)")),
    (all) => Math.max(...numbers(all.map((t) => t.extensions?.length))),
  ],
);
