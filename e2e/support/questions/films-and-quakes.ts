import * as data from "../data-sets.js";
import {
  about,
  commonest,
  count,
  countOf,
  desc,
  figure,
  groups,
  mean,
  of,
  percentile,
  rows,
  sum,
  top,
  topGroups,
  where,
} from "./forms.js";

export const movies = about(
  data.movies,
  [
    "How many films did Steven Spielberg direct?",
    count(where("Director", "eq", "Steven Spielberg")),
    (all) => countOf(all, (m) => m.Director === "Steven Spielberg"),
  ],
  [
    "Which five grossed most worldwide?",
    rows(["Title"], desc("Worldwide Gross", 5)),
    (all) => top(all, 5, (m) => m["Worldwide Gross"]).map((m) => [m.Title]),
  ],
  [
    "What is the median budget?",
    figure(of("median", "Production Budget")),
    (all) =>
      percentile(
        all.map((m) => m["Production Budget"]),
        50,
      ),
  ],
  [
    "Which genres are commonest?",
    commonest("Major Genre", 4),
    (all) => topGroups(all, 4, (m) => m["Major Genre"]),
  ],
  [
    "How many have no director?",
    count(where("Director", "is_null")),
    (all) => countOf(all, (m) => m.Director === null),
  ],
  [
    "How many are rated, but neither R nor PG-13?",
    count(where("MPAA Rating", "not_in", ["R", "PG-13"])),
    (all) => countOf(all, (m) => ![null, "R", "PG-13"].includes(m["MPAA Rating"])),
  ],
  [
    "What did the film 300 gross?",
    rows(["Title", "US Gross"], { filters: [where("Title", "eq", 300)] }),
    (all) => all.filter((m) => m.Title === 300).map((m) => [300, m["US Gross"]]),
  ],
  [
    "Which distributors took most in the US?",
    groups({ group_by: ["Distributor"], aggregates: [of("sum", "US Gross")], limit: 3 }),
    (all) =>
      topGroups(
        all,
        3,
        (m) => m.Distributor,
        (g) => sum(g.map((m) => m["US Gross"])),
      ),
  ],
  [
    "Which are the Star Trek films?",
    rows(["Title"], { search: "star trek", search_columns: ["Title"] }),
    (all) => all.filter((m) => /star trek/i.test(`${m.Title}`)).map((m) => [m.Title]),
  ],
  [
    "What is the mean rating of the films by the most-voted film's director?",
    async (ask) => {
      const { results } = await ask("spooler_query", { columns: ["Director"], ...desc("IMDB Votes", 1) });
      return figure(of("avg", "IMDB Rating"), where("Director", "eq", results[0]?.Director))(ask);
    },
    (all) => {
      const director = top(all, 1, (m) => m["IMDB Votes"])[0]?.Director;
      return mean(all.filter((m) => m.Director === director).map((m) => m["IMDB Rating"]));
    },
  ],
);

export const earthquakes = about(
  data.earthquakes,
  [
    "Where were the three strongest?",
    rows(["properties.place"], desc("properties.mag", 3)),
    (all) => top(all, 3, (q) => q.properties.mag).map((q) => [q.properties.place]),
  ],
  [
    "How many lay deeper than 100 km?",
    count(where("geometry.coordinates[2]", "gt", 100)),
    (all) => countOf(all, (q) => q.geometry.coordinates[2] > 100),
  ],
  [
    "Which days had most?",
    groups({ group_by: ["date(properties.time)"], limit: 2 }),
    (all) => topGroups(all, 2, (q) => new Date(q.properties.time).toISOString().slice(0, 10)),
  ],
  [
    "How many struck from 03:00 to 05:59 UTC?",
    count(where("hour(properties.time)", "between", [3, 5])),
    (all) => countOf(all, (q) => [3, 4, 5].includes(new Date(q.properties.time).getUTCHours())),
  ],
  [
    "What is the mean magnitude in Alaska?",
    figure(of("avg", "properties.mag"), where("properties.place", "contains", "alaska")),
    (all) => mean(all.filter((q) => /alaska/i.test(q.properties.place)).map((q) => q.properties.mag)),
  ],
  [
    "How many were felt, or flagged for a tsunami?",
    groups({
      match: "any",
      filters: [where("properties.felt", "gt", 0), where("properties.tsunami", "eq", 1)],
    }),
    (all) => [[countOf(all, (q) => q.properties.felt || q.properties.tsunami)]],
  ],
  [
    "What is the 95th percentile of depth?",
    figure(of("percentile", "geometry.coordinates[2]", { p: 95 })),
    (all) =>
      percentile(
        all.map((q) => q.geometry.coordinates[2]),
        95,
      ),
  ],
  [
    "What is the whole record of ci37868143?",
    async (ask) => {
      const { results } = await ask("spooler_query", {
        columns: ["_row"],
        filters: [where("id", "eq", "ci37868143")],
      });
      return JSON.parse((await ask("spooler_read", { row: results[0]?._row })).text);
    },
    (all) => all.find((q) => q.id === "ci37868143"),
  ],
);
