// The real data that statements.sql asks about, under short names, and its types for the other databases.
import Papa from "papaparse";
import { airports, countries, earthquakes, movies, weather } from "../support/data-sets.js";
import { dataFile } from "../support/files.js";

export interface Table {
  /** The SQL type of each column. */
  types: Record<string, string>;
  /** As a tool would send them: dates in their source's spelling, and a CSV's numbers as text. */
  records: Record<string, unknown>[];
}

const vega = (file: string): string => dataFile(`vega-datasets/data/${file}`);
const [TEXT, INTEGER, DOUBLE, DATE, TIME] = ["text", "bigint", "double precision", "date", "timestamp"];

/** Each column is its type, and its key in the source where that is not its name. */
function table(source: unknown[], columns: Record<string, string | [string, (record) => unknown]>): Table {
  const entries = Object.entries(columns).map(
    ([name, one]) =>
      (typeof one === "string" ? [name, one, (record) => record[name]] : [name, ...one]) as [
        string,
        string,
        (record) => unknown,
      ],
  );
  return {
    types: Object.fromEntries(entries.map(([name, type]) => [name, type])),
    records: source.map((record) =>
      Object.fromEntries(entries.map(([name, , read]) => [name, read(record) ?? null])),
    ),
  };
}

const from = (type: string, key: string): [string, (record) => unknown] => [
  type,
  (record) => key.split(".").reduce((value, step) => value[step], record),
];
const moment = (key: string): [string, (record) => unknown] => [
  TIME,
  ({ properties }) => new Date(properties[key]).toISOString(),
];

export const TABLES: Record<string, Table> = {
  flights: table(JSON.parse(vega("flights-2k.json")), {
    date: TIME,
    delay: "integer",
    distance: "integer",
    origin: TEXT,
    destination: TEXT,
  }),
  weather: table(weather.records(), {
    date: DATE,
    precipitation: DOUBLE,
    temp_max: DOUBLE,
    temp_min: DOUBLE,
    wind: DOUBLE,
    weather: TEXT,
  }),
  stocks: table(Papa.parse(vega("stocks.csv"), { header: true, skipEmptyLines: true }).data, {
    symbol: TEXT,
    date: DATE,
    price: DOUBLE,
  }),
  airports: table(airports.records(), { iata: TEXT, name: TEXT, city: TEXT, state: TEXT, latitude: DOUBLE }),
  games: table(JSON.parse(vega("football.json")), {
    date: DATE,
    division: TEXT,
    home_team: TEXT,
    away_team: TEXT,
    home_score: INTEGER,
    away_score: INTEGER,
  }),
  movies: table(movies.records(), {
    title: [TEXT, ({ Title }) => Title?.toString()],
    released: from(DATE, "Release Date"),
    gross: from(INTEGER, "Worldwide Gross"),
    us_gross: from(INTEGER, "US Gross"),
    dvd_sales: from(INTEGER, "US DVD Sales"),
    budget: from(INTEGER, "Production Budget"),
    mpaa: from(TEXT, "MPAA Rating"),
    minutes: from(INTEGER, "Running Time min"),
    genre: from(TEXT, "Major Genre"),
    director: from(TEXT, "Director"),
    tomatoes: from(INTEGER, "Rotten Tomatoes Rating"),
    rating: from(DOUBLE, "IMDB Rating"),
    votes: from(INTEGER, "IMDB Votes"),
  }),
  quakes: table(earthquakes.records(), {
    id: TEXT,
    occurred: moment("time"),
    updated: moment("updated"),
    epoch_ms: from(INTEGER, "properties.time"),
    mag: from(DOUBLE, "properties.mag"),
    place: from(TEXT, "properties.place"),
    felt: from(INTEGER, "properties.felt"),
    tsunami: ["boolean", ({ properties }) => properties.tsunami === 1],
  }),
  countries: table(countries.records(), {
    name: from(TEXT, "name.common"),
    code: from(TEXT, "cca3"),
    region: TEXT,
    subregion: TEXT,
    area: DOUBLE,
    landlocked: "boolean",
    independent: "boolean",
    borders: "text[]",
    capital: "text[]",
  }),
};

/** The statements that make and fill the tables in DuckDB or PostgreSQL, with a `_row` as a spool has. */
export function loadingSql(): string[] {
  const quoted = (value: unknown): string => `'${String(value).replaceAll("'", "''")}'`;
  function literal(value: unknown, type: string): string {
    if (value === null) return "NULL";
    if (Array.isArray(value)) return `ARRAY[${value.map(quoted)}]::text[]`;
    if (type !== DATE && type !== TIME) return quoted(value);
    return quoted(
      new Date(/Z$/.test(value as string) ? (value as string) : `${value} UTC`)
        .toISOString()
        .slice(0, type === DATE ? 10 : -1),
    );
  }
  return Object.entries(TABLES).flatMap(([name, { types, records }]) => {
    const columns = Object.entries(types);
    const rows = records.map(
      (record, at) => `(${at + 1}, ${columns.map(([column, type]) => literal(record[column], type))})`,
    );
    return [
      `CREATE TABLE ${name} (_row integer, ${columns.map((column) => column.join(" "))})`,
      `INSERT INTO ${name} VALUES ${rows}`,
    ];
  });
}
