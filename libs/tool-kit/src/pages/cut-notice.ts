import { parseIfContainer } from "@spindl/contracts";
import { REPLY } from "@spindl/contracts/paging-names";
import { shortenText } from "@spindl/core";
import { edgesOf, type Field, fieldsNamed, fieldsOf } from "./fields.js";

const LINE_CHARS = 400;
const WAS_CUT = String.raw`(?:(?:is|are|was|were|has been|have been) )?(?:truncated|cut off|limited to \d)`;
const NOTICES = [
  // On a line of its own, or in brackets: "Output truncated.", "[truncated 300 lines]".
  new RegExp(
    String.raw`(?:^\W{0,8}(?:(?:note|warning)\W{1,4})?|[[(]\.{0,3} ?|<\w+>)(?:the )?(?:\d[\d,]* )?(?:(?:content|output|results?|response|text|list|file|logs?|data|rows|lines|characters) )?${WAS_CUT}(?= *$|[^ \w]| (?:to|at|after|due|because|for|\d|\(|-)|\d).*`,
    "i",
  ),
  // Straight after the text that was cut.
  new RegExp(
    String.raw`\b(?:Content|Output|Results?|Response) ${WAS_CUT}\b.*\b(?:[Cc]all|[Uu]se|[Pp]ass)\b.*`,
  ),
  /^\W{0,8}(?:and )?\d[\d,]* more (?:results|rows|records|items|lines|matches|entries|files)\b.*/i,
];
const SHOWING =
  /^\W{0,8}(?:showing|returned|displaying) (?:only )?(?:the )?(?:first |top |last )?(\d[\d,]*)(?: \w+)? (?:out )?of (\d[\d,]*).*/i;
const MAY_TELL = /truncat|incomplete|has_?(more|next)|more_?(results|available)/i;

function noticeIn(line: string): string | undefined {
  const [showing, ...numbers] = SHOWING.exec(line) ?? [];
  const [shown = 0, total = 0] = numbers.map((digits) => Number(digits.replaceAll(",", "")));
  return shown < total ? showing : NOTICES.map((notice) => notice.exec(line)?.[0]).find(Boolean);
}

/** A server's notice stands on the first or last line, and only once. One that recurs belongs to the data. */
function noticeAtEdge(text: string): string | undefined {
  const first = text.slice(0, LINE_CHARS).trimStart().split("\n", 1)[0] ?? "";
  const last = text.slice(-LINE_CHARS).trimEnd().split("\n").at(-1) ?? "";
  const notice = noticeIn(last) ?? (first.length < LINE_CHARS / 2 ? noticeIn(first) : undefined);
  const wording = notice?.slice(0, 20) ?? "";
  if (!notice || text.indexOf(wording) !== text.lastIndexOf(wording)) return undefined;
  return JSON.stringify(shortenText(notice.replace(/<\/?\w+>/g, "").trim(), 160));
}

/** How a reply says that it is not all, in words or in one of its fields. */
export function cutNotice(prose: string, fields: Field[]): string | undefined {
  const near = fields.filter(({ isNear }) => isNear);
  const flag = fieldsNamed(near, [...REPLY.cut, ...REPLY.more]).find(({ value }) => value === true);
  if (flag) return `its field "${flag.key}" is true`;
  const texts = near.flatMap(({ value }) =>
    typeof value === "string" && value.includes(" ") ? [value] : [],
  );
  return [prose, ...texts].map(noticeAtEdge).find(Boolean);
}

export const NARROWER = "Ask in narrower parts for the rest.";

export function cutSentence(notice: string, advice = NARROWER): string {
  return `The server gave only part of this result: ${notice}. ${advice}`;
}

/** A notice in any result. Large JSON is parsed only if its edges suggest that it tells something. */
export function cutNoticeInText(text: string): string | undefined {
  const isJson =
    /^\s*(\{\s*"|\[\s*[[{"])/.test(text.slice(0, 100)) && /["\d\]}el]\s*[\]}]\s*$/.test(text.slice(-100));
  if (!isJson) return cutNotice(text, []);
  // Several values in a row do not parse, and rightly tell nothing, as each is a record.
  return MAY_TELL.test(edgesOf(text)) ? cutNotice("", fieldsOf(parseIfContainer(text.trim()))) : undefined;
}
