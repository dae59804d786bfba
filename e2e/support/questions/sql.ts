// Questions that one statement answers, each with its answer by plain code. {name} stands for that data set's spool.
import {
  airports,
  cities,
  countries,
  earthquakes,
  flights,
  mimeTypes,
  movies,
  pullRequests,
  weather,
  webhooks,
  zipcodes,
} from "../data-sets.js";

export const SQL_DATA = {
  airports,
  cities,
  countries,
  earthquakes,
  flights,
  mimeTypes,
  movies,
  pullRequests,
  webhooks,
  weather,
  zipcodes,
};

const sum = (list) => list.reduce((total, value) => total + value, 0);
const mean = (list) => sum(list) / list.length;
const count = (list, holds) => [[list.filter(holds).length]];
const byText = (a, b) => (a < b ? -1 : a > b ? 1 : 0);

function groups(list, keyOf) {
  const all = new Map();
  for (const item of list) {
    if (!all.has(keyOf(item))) all.set(keyOf(item), []);
    all.get(keyOf(item)).push(item);
  }
  return [...all];
}
/** Rows by their last value, largest first, and then by their first. */
const top = (rows, length = 1) =>
  rows.toSorted((a, b) => b.at(-1) - a.at(-1) || byText(a[0], b[0])).slice(0, length);
function commonest(values, length) {
  const counts = new Map();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return top([...counts], length);
}
function percentile(list, share) {
  const sorted = list.toSorted((a, b) => a - b);
  const at = (sorted.length - 1) * share;
  return sorted[Math.floor(at)] + (at % 1) * (sorted[Math.ceil(at)] - sorted[Math.floor(at)]);
}

const trips = flights.records;
const departure = ({ date }) => new Date(`${date} UTC`);
const dayOf = (flight) => flight.date.slice(0, 10).replaceAll("/", "-");
const perDay = () => commonest(trips().map(dayOf), 1000).sort((a, b) => byText(a[0], b[0]));
const airportsBy = () => new Map(airports.records().map((airport) => [airport.iata, airport]));
const films = movies.records;
const released = (film) => new Date(`${film["Release Date"]} UTC`);
const quakes = () =>
  earthquakes
    .records()
    .map(({ properties, geometry, id }) => ({ ...properties, id, at: geometry.coordinates }));
const days = weather.records;
const lands = countries.records;

export const SQL_QUESTIONS: [text: string, sql: string, expected: () => unknown[][]][] = [
  [
    "flights whose delay in minutes exceeds their miles",
    "SELECT count(*) FROM {flights} WHERE delay > distance",
    () => count(trips(), (f) => f.delay > f.distance),
  ],
  [
    "the share of late flights",
    "SELECT avg(delay > 0) FROM {flights}",
    () => [[mean(trips().map((f) => Number(f.delay > 0)))]],
  ],
  [
    "minutes of delay for each 1,000 miles",
    "SELECT 1000.0 * sum(delay) / sum(distance) FROM {flights}",
    () => [[(1000 * sum(trips().map((f) => f.delay))) / sum(trips().map((f) => f.distance))]],
  ],
  [
    "the weekday with the worst delays",
    "SELECT strftime('%w', date) + 0, avg(delay) FROM {flights} GROUP BY 1 ORDER BY 2 DESC LIMIT 1",
    () =>
      top(
        groups(trips(), (f) => departure(f).getUTCDay()).map(([day, own]) => [
          day,
          mean(own.map((f) => f.delay)),
        ]),
      ),
  ],
  [
    "flights on the evening of one day",
    "SELECT count(*) FROM {flights} WHERE date >= '2001-02-14T18:00' AND date < '2001-02-15'",
    () => count(trips(), (f) => dayOf(f) === "2001-02-14" && departure(f).getUTCHours() >= 18),
  ],
  [
    "the largest rise in flights from the day before",
    "SELECT day, n - lag(n) OVER (ORDER BY day) AS rise FROM (SELECT date(date) AS day, count(*) AS n FROM {flights} GROUP BY 1) ORDER BY rise DESC, day LIMIT 1",
    (all = perDay()) => top(all.slice(1).map(([day, n], i) => [day, n - all[i][1]])),
  ],
  [
    "the day on which half of all flights had left",
    "SELECT min(day) FROM (SELECT date(date) AS day, sum(count(*)) OVER (ORDER BY date(date)) AS so_far FROM {flights} GROUP BY 1) WHERE so_far >= 10000",
    () => [[trips().map(dayOf).sort()[9999]]],
  ],
  [
    "the busiest route, either way",
    "SELECT min(origin, destination) || '-' || max(origin, destination), count(*) FROM {flights} GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 3",
    () =>
      commonest(
        trips().map((f) => [f.origin, f.destination].sort().join("-")),
        3,
      ),
  ],
  [
    "the median and 95th percentile of delays",
    "SELECT median(delay), percentile(delay, 95) FROM {flights}",
    () => [
      [0.5, 0.95].map((share) =>
        percentile(
          trips().map((f) => f.delay),
          share,
        ),
      ),
    ],
  ],
  [
    "the spread of distances",
    "SELECT stddev(distance) FROM {flights}",
    (miles = trips().map((f) => f.distance), middle = mean(miles)) => [
      [Math.sqrt(sum(miles.map((m) => (m - middle) ** 2)) / (miles.length - 1))],
    ],
  ],
  [
    "routes flown in one direction only",
    "SELECT count(*) FROM (SELECT origin, destination FROM {flights} EXCEPT SELECT destination, origin FROM {flights})",
    (routes = new Set(trips().map((f) => `${f.origin} ${f.destination}`))) =>
      count([...routes], (route) => !routes.has(route.split(" ").reverse().join(" "))),
  ],
  [
    "flights within one state",
    "SELECT count(*) FROM {flights} f JOIN {airports} a ON a.iata = f.origin JOIN {airports} b ON b.iata = f.destination WHERE a.state = b.state",
    (by = airportsBy()) => count(trips(), (f) => by.get(f.origin).state === by.get(f.destination).state),
  ],
  [
    "airports with no departure",
    "SELECT count(*) FROM {airports} a WHERE NOT EXISTS (SELECT 1 FROM {flights} WHERE origin = a.iata)",
    (used = new Set(trips().map((f) => f.origin))) => count(airports.records(), (a) => !used.has(a.iata)),
  ],
  [
    "the states with most departures",
    "SELECT state, count(*) FROM {airports} JOIN {flights} ON iata = origin GROUP BY 1 ORDER BY 2 DESC LIMIT 3",
    (by = airportsBy()) =>
      commonest(
        trips().map((f) => by.get(f.origin).state),
        3,
      ),
  ],
  [
    "flights that head north",
    "SELECT count(*) FROM {flights}, {airports} a, {airports} b WHERE a.iata = origin AND b.iata = destination AND b.latitude > a.latitude",
    (by = airportsBy()) =>
      count(trips(), (f) => Number(by.get(f.destination).latitude) > Number(by.get(f.origin).latitude)),
  ],
  [
    "airports named after their city",
    "SELECT count(*) FROM {airports} WHERE contains(name, city)",
    () => count(airports.records(), (a) => a.name.toLowerCase().includes(a.city.toLowerCase())),
  ],
  [
    "airport codes with a digit",
    "SELECT count(*) FROM {airports} WHERE iata REGEXP '\\d'",
    () => count(airports.records(), (a) => /\d/.test(a.iata)),
  ],
  [
    "films that lost money",
    'SELECT count(*) FROM {movies} WHERE "Worldwide Gross" < "Production Budget"',
    () =>
      count(films(), (m) => m["Worldwide Gross"] !== null && m["Worldwide Gross"] < m["Production Budget"]),
  ],
  [
    "the best return on a budget",
    'SELECT Title, 1.0 * "Worldwide Gross" / "Production Budget" FROM {movies} ORDER BY 2 DESC LIMIT 1',
    () =>
      top(
        films()
          .filter((m) => m["Production Budget"])
          .map((m) => [m.Title, m["Worldwide Gross"] / m["Production Budget"]]),
      ),
  ],
  [
    "films of the 1990s",
    "SELECT count(*) FROM {movies} WHERE \"Release Date\" BETWEEN '1990-01-01' AND '1999-12-31'",
    () => count(films(), (m) => Math.floor(released(m).getUTCFullYear() / 10) === 199),
  ],
  [
    "the month with most releases",
    "SELECT strftime('%m', \"Release Date\") + 0, count(*) FROM {movies} GROUP BY 1 ORDER BY 2 DESC LIMIT 1",
    () =>
      commonest(
        films().map((m) => released(m).getUTCMonth() + 1),
        1,
      ),
  ],
  [
    "the top-grossing film of each rating",
    "SELECT rating, Title FROM (SELECT \"MPAA Rating\" AS rating, Title, rank() OVER (PARTITION BY \"MPAA Rating\" ORDER BY \"US Gross\" DESC) AS place FROM {movies}) WHERE place = 1 AND rating IN ('G', 'PG', 'R') ORDER BY 1",
    () =>
      ["G", "PG", "R"].map((rating) => [
        rating,
        top(
          films()
            .filter((m) => m["MPAA Rating"] === rating)
            .map((m) => [m.Title, m["US Gross"]]),
        )[0][0],
      ]),
  ],
  [
    "the rating weighted by votes",
    'SELECT sum("IMDB Rating" * "IMDB Votes") / sum("IMDB Votes") FROM {movies}',
    () => [
      [
        sum(films().map((m) => m["IMDB Rating"] * m["IMDB Votes"])) /
          sum(films().map((m) => m["IMDB Votes"])),
      ],
    ],
  ],
  [
    "directors of five genres or more",
    'SELECT count(*) FROM (SELECT 1 FROM {movies} WHERE Director IS NOT NULL GROUP BY Director HAVING count(DISTINCT "Major Genre") >= 5)',
    () =>
      count(
        groups(films(), (m) => m.Director),
        ([name, own]) => name && new Set(own.flatMap((m) => m["Major Genre"] ?? [])).size >= 5,
      ),
  ],
  [
    "the deepest earthquake",
    'SELECT id, "geometry.coordinates" ->> 2 FROM {earthquakes} ORDER BY 2 DESC LIMIT 1',
    () => top(quakes().map((q) => [q.id, q.at[2]])),
  ],
  [
    "the regions with most earthquakes",
    "SELECT regexp_extract(\"properties.place\", ', (.+)$') AS region, count(*) FROM {earthquakes} WHERE region IS NOT NULL GROUP BY 1 ORDER BY 2 DESC LIMIT 3",
    () =>
      commonest(
        quakes().flatMap((q) => /, (.+)$/.exec(q.place)?.[1] ?? []),
        3,
      ),
  ],
  [
    "the day with most earthquakes",
    'SELECT date(to_date("properties.time")), count(*) FROM {earthquakes} GROUP BY 1 ORDER BY 2 DESC LIMIT 1',
    () =>
      commonest(
        quakes().map((q) => new Date(q.time).toISOString().slice(0, 10)),
        1,
      ),
  ],
  [
    "the longest quiet between two",
    'SELECT max(gap) FROM (SELECT "properties.time" - lag("properties.time") OVER (ORDER BY "properties.time") AS gap FROM {earthquakes})',
    (
      at = quakes()
        .map((q) => q.time)
        .sort((a, b) => a - b),
    ) => [[Math.max(...at.slice(1).map((time, i) => time - at[i]))]],
  ],
  [
    "the largest warming from one day to the next",
    "SELECT date, temp_max - lag(temp_max) OVER (ORDER BY date) FROM {weather} ORDER BY 2 DESC LIMIT 1",
    () =>
      top(
        days()
          .slice(1)
          .map((day, i) => [day.date, day.temp_max - days()[i].temp_max]),
      ),
  ],
  [
    "the longest dry spell",
    "SELECT count(*) FROM (SELECT precipitation AS rain, sum(precipitation > 0) OVER (ORDER BY date) AS spell FROM {weather}) WHERE rain = 0 GROUP BY spell ORDER BY 1 DESC LIMIT 1",
    () => [
      [
        Math.max(
          ...days()
            .map((day) => (day.precipitation > 0 ? " " : "x"))
            .join("")
            .split(" ")
            .map((spell) => spell.length),
        ),
      ],
    ],
  ],
  [
    "the wettest week",
    "SELECT max(week) FROM (SELECT sum(precipitation) OVER (ORDER BY date ROWS 6 PRECEDING) AS week FROM {weather})",
    () => [
      [
        Math.max(
          ...days().map((_, i) =>
            sum(
              days()
                .slice(i, i + 7)
                .map((day) => Number(day.precipitation)),
            ),
          ),
        ),
      ],
    ],
  ],
  [
    "rainy weekend days",
    "SELECT count(*) FROM {weather} WHERE weather = 'rain' AND strftime('%w', date) IN ('0', '6')",
    () => count(days(), (day) => day.weather === "rain" && new Date(day.date).getUTCDay() % 6 === 0),
  ],
  [
    "the countries with most neighbours",
    'SELECT "name.common", json_array_length(borders) FROM {countries} ORDER BY 2 DESC, 1 LIMIT 3',
    () =>
      top(
        lands().map((c) => [c.name.common, c.borders.length]),
        3,
      ),
  ],
  [
    "landlocked countries whose neighbours all are",
    'SELECT c."name.common" FROM {countries} c, json_each(c.borders) b JOIN {countries} n ON n.cca3 = b.value WHERE c.landlocked GROUP BY 1 HAVING min(n.landlocked) ORDER BY 1',
    (
      inland = new Set(
        lands()
          .filter((c) => c.landlocked)
          .map((c) => c.cca3),
      ),
    ) =>
      lands()
        .filter((c) => c.landlocked && c.borders.every((code) => inland.has(code)))
        .map((c) => [c.name.common])
        .sort(),
  ],
  [
    "each region's share of the land",
    "SELECT region, 100 * sum(area) / (SELECT sum(area) FROM {countries}) FROM {countries} GROUP BY 1 ORDER BY 2 DESC LIMIT 2",
    () =>
      top(
        groups(lands(), (c) => c.region).map(([region, own]) => [
          region,
          (100 * sum(own.map((c) => c.area))) / sum(lands().map((c) => c.area)),
        ]),
        2,
      ),
  ],
  [
    "French-speaking countries, by a sparse column",
    'SELECT count("languages.fra") FROM {countries}',
    () => count(lands(), (c) => c.languages.fra),
  ],
  [
    "the countries with most cities south of the equator",
    'SELECT "name.common", count(*) FROM {cities} JOIN {countries} ON cca2 = country WHERE lat < 0 GROUP BY 1 ORDER BY 2 DESC LIMIT 2',
    (names = new Map(lands().map((c) => [c.cca2, c.name.common]))) =>
      commonest(
        cities
          .records()
          .filter((c) => c.lat < 0)
          .map((c) => names.get(c.country)),
        2,
      ),
  ],
  [
    "cities with Évora in their name, in any case",
    "SELECT count(*) FROM {cities} WHERE contains(name, 'ÉVORA')",
    () => count(cities.records(), (c) => c.name.toLowerCase().includes("évora")),
  ],
  [
    "the commonest beginning of a postcode with a leading zero",
    "SELECT substr(zip_code, 1, 3), count(*) FROM {zipcodes} WHERE zip_code LIKE '0%' GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 1",
    () =>
      commonest(
        zipcodes
          .records()
          .filter((z) => z.zip_code[0] === "0")
          .map((z) => z.zip_code.slice(0, 3)),
        1,
      ),
  ],
  [
    "extensions that several media types claim",
    "SELECT value, count(*) FROM {mimeTypes}, json_each(extensions) GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 3",
    () =>
      commonest(
        mimeTypes.records().flatMap((m) => m.extensions ?? []),
        3,
      ),
  ],
  [
    "compressible types by their family",
    "SELECT regexp_replace(_key, '/.*', ''), sum(compressible) FROM {mimeTypes} GROUP BY 1 ORDER BY 2 DESC LIMIT 2",
    () =>
      commonest(
        mimeTypes
          .records()
          .filter((m) => m.compressible)
          .map((m) => m.key.split("/")[0]),
        2,
      ),
  ],
  [
    "pull requests by label",
    "SELECT value ->> 'name', count(*) FROM {pullRequests}, json_each(labels) GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 2",
    () =>
      commonest(
        pullRequests.records().flatMap((p) => (p.labels ?? []).map((label) => label.name)),
        2,
      ),
  ],
  [
    "open pull requests by author",
    "SELECT \"user.login\", count(*) FROM {pullRequests} WHERE state = 'open' GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 2",
    () =>
      commonest(
        pullRequests
          .records()
          .filter((p) => p.state === "open")
          .map((p) => p.user.login),
        2,
      ),
  ],
  [
    "webhooks with more examples than actions",
    "SELECT count(*) FROM {webhooks} WHERE json_array_length(examples) > json_array_length(actions)",
    () => count(webhooks.records(), (w) => w.examples.length > w.actions.length),
  ],
];
