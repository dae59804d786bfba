// The alternative to spindl: a client saves a large result to a file, and the model runs jq on it.
import { deepStrictEqual } from "node:assert";
import { execFileSync } from "node:child_process";
import { countTokens } from "gpt-tokenizer/encoding/o200k_base";
import { SQL_DATA, SQL_QUESTIONS } from "../../e2e/support/questions/sql.js";
import { folder, saved } from "../data.js";
import { connect, WRAPPED } from "../mcp.js";
import { using } from "../measure.js";
import { figure, printHeader, printRow } from "../report.js";

const TOP = "group_by(.)|map([.[0],length])|sort_by(-.[1],.[0])";

/** For each data set: where its records are, and a jq program for each question. */
const SHELL = {
  flights: {
    records: ".",
    programs: {
      "flights whose delay in minutes exceeds their miles": "map(select(.delay>.distance))|length",
      "minutes of delay for each 1,000 miles": "1000*(map(.delay)|add)/(map(.distance)|add)",
      "the weekday with the worst delays":
        'group_by(.date|strptime("%Y/%m/%d %H:%M")[6])|map([(.[0].date|strptime("%Y/%m/%d %H:%M")[6]),(map(.delay)|add/length)])|max_by(.[1])',
      "the largest rise in flights from the day before":
        'map(.date[:10]|gsub("/";"-"))|group_by(.)|map([.[0],length]) as $d|[range(1;$d|length)|[$d[.][0],$d[.][1]-$d[.-1][1]]]|sort_by(-.[1],.[0])[0]',
      "the busiest route, either way": `map([.origin,.destination]|sort|join("-"))|${TOP}[:3]`,
    },
  },
  movies: {
    records: ".",
    programs: {
      "films that lost money":
        'map(select(."Worldwide Gross"!=null and ."Worldwide Gross"<."Production Budget"))|length',
      "the best return on a budget":
        'map(select(."Production Budget" and ."Worldwide Gross")|[.Title,."Worldwide Gross"/."Production Budget"])|max_by(.[1])',
      "films of the 1990s": 'map(select(."Release Date"[-4:-1]=="199"))|length',
      "directors of five genres or more":
        'map(select(.Director))|group_by(.Director)|map(select(map(."Major Genre"//empty)|unique|length>=5))|length',
    },
  },
  earthquakes: {
    records: ".features",
    programs: {
      "the deepest earthquake": ".features|map([.id,.geometry.coordinates[2]])|max_by(.[1])",
      "the regions with most earthquakes": `[.features[].properties.place|capture(", (?<r>.+)$").r]|${TOP}[:3]`,
      "the day with most earthquakes": `[.features[].properties.time/1000|floor|todate[:10]]|${TOP}[0]`,
    },
  },
  countries: {
    records: ".",
    programs: {
      "the countries with most neighbours": "map([.name.common,(.borders|length)])|sort_by(-.[1],.[0])[:3]",
      "each region's share of the land":
        "(map(.area)|add) as $all|group_by(.region)|map([.[0].region,100*(map(.area)|add)/$all])|sort_by(-.[1])[:2]",
      "French-speaking countries, by a sparse column": "map(select(.languages.fra))|length",
    },
  },
  pullRequests: {
    records: ".",
    programs: {
      "pull requests by label": `[.[].labels[]?.name]|${TOP}[:2]`,
      "open pull requests by author": `map(select(.state=="open").user.login)|${TOP}[:2]`,
    },
  },
};

/** Enough of the first record to see its keys, as a careful model would ask for. */
const LOOK_CHARS = 1500;

const rounded = (value: unknown) =>
  [value].flat(2).map((cell) => (typeof cell === "number" ? Number(cell.toPrecision(9)) : cell));

function run(command: string) {
  const output = execFileSync("sh", ["-c", command], { cwd: folder, encoding: "utf8" });
  return { output, tokens: countTokens(JSON.stringify({ command })) + countTokens(output) };
}

/** The same questions through the compact profile and through jq. Both are scripted, and checked with plain code. */
export async function shell() {
  console.log();
  printHeader([
    "Result",
    "Questions",
    "Compact summary",
    "SQL and its replies",
    "A look with jq",
    "jq and its output",
    "spindl against the shell",
  ]);
  await using(connect(WRAPPED, { SPINDL_COMPACT: "true" }), async ({ call }) => {
    for (const [name, { records, programs }] of Object.entries(SHELL)) {
      const file = `${name}.json`;
      const summary = await call("file", { path: saved(file, SQL_DATA[name].text()) });
      const look = run(`jq -c '${records}|length,.[0]' ${file} | head -c ${LOOK_CHARS}`).tokens;
      let [inSql, inJq] = [0, 0];
      for (const [question, program] of Object.entries(programs)) {
        const [, statement, plainCode] = SQL_QUESTIONS.find(([text]) => text === question);
        const args = { sql: statement.replaceAll(`{${name}}`, /s[0-9a-f]{14}/.exec(summary)[0]) };
        const reply = await call("spooler_sql", args);
        const { output, tokens } = run(`jq -c '${program}' ${file}`);
        for (const answer of [JSON.parse(reply).rows, JSON.parse(output)])
          deepStrictEqual(rounded(answer), rounded(plainCode()));
        inSql += countTokens(JSON.stringify(args)) + countTokens(reply);
        inJq += tokens;
      }
      const first = countTokens(summary);
      const ratio = `${((first + inSql) / (look + inJq)).toFixed(2)}×`;
      printRow(
        SQL_DATA[name].name,
        Object.keys(programs).length,
        ...[first, inSql, look, inJq].map(figure),
        ratio,
      );
    }
  });
}
