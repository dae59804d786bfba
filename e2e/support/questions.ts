// Questions about the real data sets, for the tests and for the benchmark's token report.
import { earthquakes, movies } from "./questions/films-and-quakes.js";
import { cities, countries } from "./questions/places.js";
import { mimeTypes, pullRequests, webhooks } from "./questions/software.js";
import { airports, flights, manyFlights, zipcodes } from "./questions/travel.js";

export { DATA_SETS, type DataSet } from "./data-sets.js";
export { type Ask, comparable, type Question, type Reply } from "./questions/forms.js";

export const QUESTIONS = [
  movies,
  earthquakes,
  flights,
  manyFlights,
  airports,
  zipcodes,
  webhooks,
  pullRequests,
  countries,
  mimeTypes,
  cities,
].flat();
