import { expect, test } from "vitest";
import { rankTools } from "./rank-tools.js";

const entries = Object.entries({
  create_issue: "Creates an issue.",
  create_issue_link: "Creates a link between two issues.",
  list_issues: "Lists issues.",
  delete_branch: "Deletes a branch.",
  mergePullRequest: "",
  ListBuckets: "",
  edit_file: "Edits a file's content, and shows the changes.",
  read_file: "Reads a file's content.",
  forecast: "Tells what is to come.",
  ja: "請求書を検索します",
  zh: "发送电子邮件给客户",
  ko: "일정을 추가합니다",
  th: "ค้นหาร้านอาหารใกล้เคียง",
  ru: "Показывает список заказов",
  fr: "Crée une dépense",
  hi: "मौसम की जानकारी",
  ar: "إِرْسَال رسالة",
}).map(([name, description]) => {
  const properties = name === "forecast" ? { options: { properties: { unit: { enum: ["celsius"] } } } } : {};
  return { name, tool: { name, description, category: "general", inputSchema: { properties } } };
});
const ranked = (query: string) => rankTools(query, entries).map(({ name }) => name);

test.each([
  ["creating issues", "create_issue"],
  ["open a new ticket", "create_issue"],
  ["Which issues are there?", "list_issues"],
  ["create_issue_link", "create_issue_link"],
  ["remove old branches", "delete_branch"],
  ["that PR", "mergePullRequest"],
  ["show the contents of a.csv", "read_file"],
  ["bucket", "ListBuckets"],
  ["DeleteBranch", "delete_branch"],
  ["degrees Celsius", "forecast"],
  ["先月の請求書", "ja"],
  ["邮件", "zh"],
  ["일정 보기", "ko"],
  ["ร้านอาหาร", "th"],
  ["ЗАКАЗЫ", "ru"],
  ["depenses", "fr"],
  ["आज का मौसम", "hi"],
  ["ارسال", "ar"],
])("%s finds %s first", (query, name) => {
  expect(ranked(query)[0]).toBe(name);
});

test.each(["zebra", "the of a", "(.*)[", "constructor"])("%s finds nothing", (query) => {
  expect(ranked(query)).toEqual([]);
});
