import { deepStrictEqual } from "node:assert";
import { countTokens } from "gpt-tokenizer/encoding/o200k_base";
import { comparable, DATA_SETS, QUESTIONS } from "../../e2e/support/questions.js";
import { SETS, saved } from "../data.js";
import { connect, largestSpool, WRAPPED } from "../mcp.js";
import { using } from "../measure.js";
import { figure, printHeader, printRow } from "../report.js";

/** Results just past the threshold, where a summary and the questions cost about as much as the result. */
const fewCities = (count: number) => ({
  name: `${count} cities`,
  text: JSON.stringify(JSON.parse(SETS.cities(0.01)).slice(0, count)),
  questions: [
    { answer: (ask) => ask("spooler_distinct", { column: "country" }) },
    { answer: (ask) => ask("spooler_query", { page_size: 50 }) },
  ],
});

/** All that a model is shown for each data set's questions. The calls are scripted, not chosen by a model. */
export async function tokens() {
  console.log();
  printHeader(["Result", "Its tokens", "Summary", "Questions", "Their arguments and replies", "Saved"]);
  const sets = DATA_SETS.map((set) => ({
    name: set.name,
    text: set.text(),
    questions: QUESTIONS.filter(({ dataSet }) => dataSet === set),
  }));
  await using(connect(WRAPPED), async ({ call }) => {
    for (const [index, { name, text, questions }] of [...sets, fewCities(200), fewCities(60)].entries()) {
      const summary = await call("file", { path: saved(`tokens-${index}`, text) });
      let asked = 0;
      async function ask(tool: string, given) {
        const args = { spool_id: largestSpool(summary).spool_id, ...given };
        const reply = await call(tool, args);
        asked += countTokens(JSON.stringify(args)) + countTokens(reply);
        return JSON.parse(reply);
      }
      for (const question of questions) {
        const answer = await question.answer(ask);
        if (question.expected) deepStrictEqual(comparable(answer), comparable(question.expected()));
      }
      const [raw, first] = [countTokens(text), countTokens(summary)];
      printRow(
        name,
        figure(raw),
        figure(first),
        questions.length,
        figure(asked),
        `${(100 - (100 * (first + asked)) / raw).toFixed(1)}%`,
      );
    }
  });
}
