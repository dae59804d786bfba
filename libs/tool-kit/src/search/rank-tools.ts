// BM25 over weighted parts of each definition, with what is known of how tools are named and asked for.
import type { Tool } from "../tool.js";
import { spelledOut, synonymsOf } from "./synonyms.js";
import { nameTerms, textTerms } from "./terms.js";
import { type ToolWords, wordsOf } from "./tool-words.js";

const MAX_QUERY_TERMS = 64;
/** BM25's k1: the frequency at which a term earns half of its most. */
const SATURATION = 1;
/** What a stand-in earns, beside the word itself. */
const SYNONYM_WEIGHT = 0.7;
const SAME_ROOT_WEIGHT = 0.3;
const ROOT_CHARS = 4;
/** The score of a tool whose whole name is asked for grows by this share. It puts the plain tool before its variants. */
const NAME_BONUS = 0.5;
/** The share of a term's best score that goes to all of a server's tools, if no other server's have the term. */
const TOPIC_SHARE = 0.75;
/** A question, or a request that begins with a verb of reading, is more likely to want a tool that reads. */
const READING_BONUS = 0.3;
const QUESTION = /^\s*(what|which|who|when|where|why|how|is|are|do|does|did)\b|\?\s*$/i;
const READING_VERBS = textTerms("get list search find query read retrieve describe fetch show");

/** Catches the endings that the English stemmer does not know: those of other languages, and some typing mistakes. */
function haveSameRoot(a: string, b: string): boolean {
  let same = 0;
  while (same < a.length && a[same] === b[same]) same++;
  return (
    same >= ROOT_CHARS && same >= Math.min(a.length, b.length) - 2 && same >= Math.max(a.length, b.length) / 2
  );
}

/** The terms that may stand for one of the query's, with their weights. */
function standInsFor(term: string, vocabulary: Set<string>): Map<string, number> {
  const standIns = new Map<string, number>();
  if (!vocabulary.has(term) || /\P{ASCII}/u.test(term)) {
    for (const other of vocabulary) if (haveSameRoot(term, other)) standIns.set(other, SAME_ROOT_WEIGHT);
  }
  for (const synonym of synonymsOf(term)) standIns.set(synonym, SYNONYM_WEIGHT);
  return standIns.set(term, 1);
}

/** What one term of the query earns each tool, by its best stand-in there. */
function scoresFor(term: string, standIns: Map<string, number>, tools: ToolWords[]): number[] {
  const rarityOf = (terms: string[]): number => {
    const holders = tools.filter(({ frequencies }) => terms.some((one) => frequencies.has(one))).length;
    return Math.log(1 + (tools.length - holders + 0.5) / (holders + 0.5));
  };
  // A stand-in is as common as its whole group, or a rare synonym would beat the word that was asked for.
  const shared = rarityOf([...standIns.keys()]);
  // Which verb of reading a request uses is chance, however few tools have that one.
  const own = READING_VERBS.includes(term) ? shared : rarityOf([term]);
  return tools.map(({ frequencies }) => {
    let best = 0;
    for (const [one, weight] of standIns) {
      const frequency = frequencies.get(one) ?? 0;
      best = Math.max(best, (weight * (one === term ? own : shared) * frequency) / (frequency + SATURATION));
    }
    return best;
  });
}

/** A word that mostly one server's tools use, such as "pod", speaks for that server's other tools too. */
function withTopic(scores: number[], tools: ToolWords[]): number[] {
  const byServer = new Map<string, number>();
  let [total, best] = [0, 0];
  for (const [index, { server }] of tools.entries()) {
    const score = scores[index] ?? 0;
    byServer.set(server, (byServer.get(server) ?? 0) + score);
    total += score;
    best = Math.max(best, score);
  }
  return tools.map(({ server }, index) => {
    const serversShare = (byServer.get(server) ?? 0) / (total || 1);
    return (scores[index] ?? 0) + TOPIC_SHARE * best * serversShare;
  });
}

/** The tools that have anything to do with a request in plain words, best first. */
export function rankTools<Entry extends { name: string; tool: Tool }>(
  query: string,
  entries: Entry[],
): Entry[] {
  const tools = entries.map(({ tool }) => wordsOf(tool));
  const vocabulary = new Set<string>();
  for (const { frequencies } of tools) for (const term of frequencies.keys()) vocabulary.add(term);
  // `ListBuckets` is no proper name that the tools know, so its parts are sought.
  const terms = query.split(/\s+/, MAX_QUERY_TERMS).flatMap((word) => {
    const whole = textTerms(word);
    return whole.every((term) => vocabulary.has(term)) ? whole : nameTerms(word);
  });
  const asked = [...new Set(terms.flatMap(spelledOut))].slice(0, MAX_QUERY_TERMS).map((term) => {
    const standIns = standInsFor(term, vocabulary);
    return { standIns, scores: withTopic(scoresFor(term, standIns, tools), tools) };
  });
  const sought = asked.flatMap(({ standIns }) => [...standIns.keys()]);
  const wantsToRead = QUESTION.test(query) || READING_VERBS.includes(terms[0] ?? "");

  function scoreOf({ name: wireName, tool }: Entry, index: number): number {
    if ([wireName, tool.name].includes(query.trim())) return Number.MAX_VALUE;
    const { name, frequencies } = wordsOf(tool);
    // Its server's topic alone does not make a tool a match.
    if (!sought.some((term) => frequencies.has(term))) return 0;
    const reads = name.some((term) => READING_VERBS.includes(term));
    const named = name.filter((term) => sought.includes(term));
    const bonus =
      (NAME_BONUS * named.length) / (name.length || 1) + (wantsToRead && reads ? READING_BONUS : 0);
    return (1 + bonus) * asked.reduce((sum, { scores }) => sum + (scores[index] ?? 0), 0);
  }
  return entries
    .map((entry, index) => ({ entry, score: scoreOf(entry, index) }))
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score)
    .map(({ entry }) => entry);
}
