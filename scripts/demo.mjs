// npm run demo: asks questions of four MCP servers that share one service, and checks each answer with plain code.
import { deepStrictEqual } from "node:assert";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { StdioClientTransport } from "@modelcontextprotocol/client/stdio";
import { countTokens } from "gpt-tokenizer/encoding/o200k_base";
import Papa from "papaparse";
import { readDataset } from "../dist/examples/read-dataset.js";
import { startStack } from "./stack.mjs";

const number = (value) => value.toLocaleString("en-US", { maximumFractionDigits: 2 });
const clients = [];
let shown = 0;

const overHttp = (url) => new StreamableHTTPClientTransport(new URL(url));

/** An example that does not spool, behind `spindl wrap`. */
function wrapped(example, spoolUrl) {
  const server = [process.execPath, "dist/cli.js", "run", `dist/examples/${example}.js`];
  const args = [
    "dist/cli.js",
    "wrap",
    "--prefix",
    example,
    "--keep-names",
    "--include",
    `${example}_list_${example}`,
  ];
  return new StdioClientTransport({
    command: process.execPath,
    args: [...args, "--", ...server],
    env: { SPOOLER_URL: spoolUrl },
  });
}

/** The reference filesystem server, which may write only in `folder`. */
function filesystem(folder, spoolUrl) {
  const server = [
    process.execPath,
    "node_modules/@modelcontextprotocol/server-filesystem/dist/index.js",
    folder,
  ];
  return new StdioClientTransport({
    command: process.execPath,
    args: ["dist/cli.js", "wrap", "--prefix", "fs", "--from-sql", "--", ...server],
    env: { SPOOLER_URL: spoolUrl },
    stderr: "ignore",
  });
}

async function connect(prefix, transport) {
  const client = new Client({ name: "demo", version: "1.0.0" });
  clients.push(client);
  await client.connect(transport);
  return async (tool, args = {}) => {
    const { content, isError } = await client.callTool({ name: `${prefix}_${tool}`, arguments: args });
    if (isError) throw new Error(content[0].text);
    const tokens =
      countTokens(JSON.stringify(args)) + countTokens(content.map(({ text }) => text).join("\n"));
    shown += tokens;
    console.log(`  ${prefix}_${tool}: ${number(tokens)} tokens`);
    if (args.from_sql) console.log(`    from_sql: ${args.from_sql.replace(/\s+/g, " ")}`);
    return content[0].text.startsWith("{") ? JSON.parse(content[0].text) : content[0].text;
  };
}

const spoolOf = (reply) => reply.data.spooled_data[0].spool_id;

function answer(text, got, expected) {
  deepStrictEqual(got, expected);
  console.log(`  => ${text} (equal to plain code)`);
}

/** The day whose total delay exceeds the day before's by most, and by how much. */
function largestRise(flights) {
  const totals = new Map();
  for (const { date, delay } of flights) {
    const day = date.slice(0, 10).replaceAll("/", "-");
    totals.set(day, (totals.get(day) ?? 0) + delay);
  }
  const days = [...totals].sort();
  const rises = days.slice(1).map(([day, total], index) => [day, total - days[index][1]]);
  return rises.sort((a, b) => b[1] - a[1])[0];
}

/** The lines of a CSV file with each state's departures. */
function departuresByState(flights, airports) {
  const stateOf = new Map(airports.map(({ iata, state }) => [iata, state]));
  const counts = new Map();
  for (const { origin } of flights)
    counts.set(stateOf.get(origin), (counts.get(stateOf.get(origin)) ?? 0) + 1);
  return ["state,flights", ...[...counts].map((row) => row.join()).sort()];
}

async function ask(stack, folder) {
  const [flightsText, airportsText, moviesText] = await Promise.all(
    ["flights-20k.json", "airports.csv", "movies.json"].map(readDataset),
  );
  const allFlights = JSON.parse(flightsText);
  const allAirports = Papa.parse(airportsText, { header: true }).data;
  const flights = await connect("flights", overHttp(stack.flights));
  const airports = await connect("airports", overHttp(stack.airports));

  console.log("Fetch 20,000 flights from one server, and the airports from another.");
  const flightsId = spoolOf(await flights("list_flights"));
  const airportsId = spoolOf(await airports("list_airports"));

  const sql = async (server, statement) => (await server("spooler_sql", { sql: statement })).rows;

  console.log("\nWhich flight lost the most minutes for each mile?");
  const [worst] = await sql(
    flights,
    `SELECT origin, destination, delay, distance FROM ${flightsId} ORDER BY 1.0 * delay / distance DESC LIMIT 1`,
  );
  const rate = ({ delay, distance }) => delay / distance;
  const { origin, destination, delay, distance } = allFlights.reduce((most, flight) =>
    rate(flight) > rate(most) ? flight : most,
  );
  answer(`${worst[0]} to ${worst[1]}, ${worst[2]} minutes on ${worst[3]} miles`, worst, [
    origin,
    destination,
    delay,
    distance,
  ]);

  console.log("\nOn which day did the total delay rise most from the day before?");
  const [rise] = await sql(
    flights,
    `SELECT date(date) AS day, sum(delay) - lag(sum(delay)) OVER (ORDER BY date(date)) AS rise
     FROM ${flightsId} GROUP BY day ORDER BY rise DESC LIMIT 1`,
  );
  answer(`${rise[0]}, by ${number(rise[1])} minutes`, rise, largestRise(allFlights));

  console.log(
    "\nHow many airports in California had no departure? (Asked of the airports server, which shares the service.)",
  );
  const [[idle]] = await sql(
    airports,
    `SELECT count(*) FROM ${airportsId} a
     WHERE state = 'CA' AND NOT EXISTS (SELECT 1 FROM ${flightsId} WHERE origin = a.iata)`,
  );
  const origins = new Set(allFlights.map((flight) => flight.origin));
  answer(
    number(idle),
    idle,
    allAirports.filter(({ iata, state }) => state === "CA" && !origins.has(iata)).length,
  );

  console.log(
    "\nHow many films are rated 8 or better? (Asked of a wrapped server that gives at most 100 a page.)",
  );
  const movies = await connect("movies", wrapped("movies", stack.spool));
  const everyPage = await movies("list_movies", { all_pages: true });
  const [[good]] = await sql(movies, `SELECT count(*) FROM ${spoolOf(everyPage)} WHERE "IMDB Rating" >= 8`);
  const allMovies = JSON.parse(moviesText);
  answer(
    `${good}, from ${everyPage.data._spooler_meta.pages.fetched} pages in one call`,
    good,
    allMovies.filter((movie) => movie["IMDB Rating"] >= 8).length,
  );

  console.log(
    "\nLook up each airport of departure, and write the flights by state to a file, through another server.",
  );
  const lookups = await airports("get_airport", {
    from_sql: `SELECT DISTINCT origin AS code FROM ${flightsId}`,
  });
  const path = join(folder, "states.csv");
  const fs = await connect("fs", filesystem(folder, stack.spool));
  await fs("write_file", {
    path,
    from_sql: `SELECT to_csv(json_object('state', state, 'flights', n) ORDER BY state) AS content
      FROM (SELECT state, count(*) AS n FROM ${flightsId} JOIN ${spoolOf(lookups)} ON origin = "_args.code" GROUP BY state)`,
  });
  const lines = readFileSync(path, "utf8").trimEnd().split("\n");
  answer(
    `${lookups.data._spooler_meta.calls.made} lookups and a file of ${lines.length} lines, in two calls`,
    lines,
    departuresByState(allFlights, allAirports),
  );

  const raw = countTokens(flightsText) + countTokens(airportsText) + countTokens(JSON.stringify(allMovies));
  console.log(`\nWithout spooling: ${number(raw)} tokens (o200k), for the three results alone.`);
  console.log(
    `With spooling:    ${number(shown)} tokens, for all of these scripted calls: ${number(100 - (100 * shown) / raw)}% fewer.`,
  );
}

const folder = mkdtempSync(join(tmpdir(), "spindl-demo-"));
let stack;
try {
  stack = await startStack({ env: { SPOOLER_DB_PATH: join(folder, "catalog.db") }, flags: ["--from-sql"] });
  await ask(stack, folder);
} finally {
  await Promise.all(clients.map((client) => client.close()));
  await stack?.stop();
  rmSync(folder, { recursive: true, force: true });
}
