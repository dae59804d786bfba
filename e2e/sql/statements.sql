-- Statements as a model writes them for PostgreSQL or DuckDB, one to a line. A model wrote them before the code
-- that they test. Add to them, but do not change or drop one because it fails. tables.ts has the tables.

-- Dates and times
SELECT CAST(date AS DATE) AS day, count(*) FROM flights GROUP BY 1 ORDER BY 1 LIMIT 10
SELECT date::date AS day, avg(delay) FROM flights GROUP BY day ORDER BY day
SELECT count(*) FROM flights WHERE date::date = '2001-02-14'
SELECT count(*) FROM flights WHERE date >= '2001-02-14 12:00:00' AND date < '2001-02-15 06:00:00'
SELECT count(*) FROM flights WHERE date BETWEEN '2001-01-10' AND '2001-01-20'
SELECT count(*) FROM flights WHERE date > TIMESTAMP '2001-03-01 08:30:00'
SELECT count(*) FROM flights WHERE date < DATE '2001-02-01'
SELECT count(*) FROM flights WHERE date <= '2001-01-31 12:00'
SELECT EXTRACT(HOUR FROM date) AS hour, round(avg(delay), 2) FROM flights GROUP BY 1 ORDER BY 1
SELECT EXTRACT(DOW FROM date) AS dow, count(*) FROM flights GROUP BY dow ORDER BY dow
SELECT EXTRACT(ISODOW FROM date) AS dow, max(delay) FROM flights GROUP BY 1 ORDER BY 1
SELECT date_part('month', date) AS m, sum(distance) FROM flights GROUP BY 1 ORDER BY 1
SELECT date_trunc('week', date) AS week, count(*) FROM flights GROUP BY 1 ORDER BY 1
SELECT date_trunc('month', date)::date AS month, count(*) FROM flights GROUP BY 1 ORDER BY 1
SELECT date_trunc('hour', date) AS h, count(*) FROM flights WHERE date < '2001-01-03' GROUP BY 1 ORDER BY 1
SELECT count(*) FROM flights WHERE date_trunc('day', date) = '2001-01-15'
SELECT count(*) FROM flights WHERE date_trunc('month', date) = DATE '2001-02-01'
SELECT count(*) FROM flights WHERE date::time >= '18:00'
SELECT count(*) FROM flights WHERE CAST(date AS TIME) BETWEEN TIME '06:00:00' AND TIME '09:00:00'
SELECT max(date) - INTERVAL '7 days' FROM flights
SELECT count(*) FROM flights WHERE date >= (SELECT max(date) FROM flights) - INTERVAL '7 days'
SELECT count(*) FROM flights WHERE date > (SELECT max(date) - INTERVAL 36 HOUR FROM flights)
SELECT date, date + delay * INTERVAL '1 minute' AS actual FROM flights WHERE delay > 150 ORDER BY date
SELECT date + INTERVAL (delay) MINUTE AS actual FROM flights WHERE delay > 150 ORDER BY 1
SELECT count(*) FROM flights WHERE (date + delay * INTERVAL '1 minute')::date <> date::date
SELECT EXTRACT(EPOCH FROM max(date) - min(date)) / 3600 AS hours FROM flights
SELECT date_diff('day', min(date), max(date)) FROM flights
SELECT datediff('hour', min(date), max(date)) FROM flights
SELECT origin, date_diff('minute', min(date), max(date)) FROM flights GROUP BY origin ORDER BY origin LIMIT 10
SELECT strftime(date, '%Y-%m') AS month, count(*) FROM flights GROUP BY 1 ORDER BY 1
SELECT strftime(date, '%A') AS weekday, count(*) FROM flights GROUP BY 1 ORDER BY 1
SELECT to_char(date, 'YYYY-MM') AS month, count(*) FROM flights GROUP BY 1 ORDER BY 1
SELECT to_char(date, 'HH24:MI') FROM flights WHERE delay > 150 ORDER BY date
SELECT to_char(date, 'Dy') AS d, count(*) FROM flights GROUP BY 1 ORDER BY 1
SELECT dayname(date), count(*) FROM flights GROUP BY 1 ORDER BY 1
SELECT hour(date) AS h, count(*) FROM flights WHERE dayofweek(date) IN (0, 6) GROUP BY h ORDER BY h
SELECT CASE WHEN EXTRACT(HOUR FROM date) < 12 THEN 'morning' WHEN EXTRACT(HOUR FROM date) < 18 THEN 'afternoon' ELSE 'evening' END AS part, avg(delay) FROM flights GROUP BY 1 ORDER BY 1
SELECT count(DISTINCT date::date) FROM flights
SELECT max(date)::date - min(date)::date AS days FROM flights
SELECT EXTRACT(YEAR FROM date) AS year, round(sum(precipitation)::numeric, 1) FROM weather GROUP BY 1 ORDER BY 1
SELECT year(date), month(date), max(temp_max) FROM weather GROUP BY 1, 2 ORDER BY 1, 2
SELECT monthname(date) AS month, avg(wind) FROM weather GROUP BY 1 ORDER BY 1
SELECT EXTRACT(QUARTER FROM date) AS q, avg(temp_max) FROM weather GROUP BY q ORDER BY q
SELECT EXTRACT(WEEK FROM date) AS w, count(*) FROM weather WHERE EXTRACT(YEAR FROM date) = 2015 GROUP BY 1 ORDER BY 1
SELECT EXTRACT(DOY FROM date) FROM weather WHERE temp_max > 34 ORDER BY date
SELECT date_trunc('quarter', date) AS quarter, sum(precipitation) FROM weather GROUP BY 1 ORDER BY 1
SELECT date_trunc('year', date) AS y, count(*) FILTER (WHERE weather = 'snow') FROM weather GROUP BY 1 ORDER BY 1
SELECT count(*) FROM weather WHERE date < CAST('2013-03-01' AS DATE)
SELECT count(*) FROM weather WHERE date >= '2015-12-31'::date - 30
SELECT count(*) FROM weather WHERE date >= DATE '2015-12-31' - INTERVAL '3 months'
SELECT date, date + 7 FROM weather WHERE temp_min < -6 ORDER BY date
SELECT date + INTERVAL '1 month' FROM weather WHERE date IN ('2012-01-31', '2013-01-31', '2013-03-31') ORDER BY 1
SELECT date - INTERVAL '1 year' FROM weather WHERE date = '2012-02-29'
SELECT max(date) - min(date) FROM weather
SELECT avg(gap) FROM (SELECT date - lag(date) OVER (ORDER BY date) AS gap FROM weather WHERE weather = 'snow') g
SELECT a.date, a.temp_max - b.temp_max AS rise FROM weather a JOIN weather b ON b.date = a.date - 1 ORDER BY rise DESC, a.date LIMIT 1
SELECT count(*) FROM weather a JOIN weather b ON a.date = b.date + INTERVAL '1 year' WHERE a.temp_max > b.temp_max
WITH dry AS (SELECT date, date - CAST(row_number() OVER (ORDER BY date) AS INTEGER) AS grp FROM weather WHERE precipitation = 0) SELECT min(date), max(date), count(*) FROM dry GROUP BY grp ORDER BY 3 DESC, 1 LIMIT 3
SELECT count(*) FROM weather WHERE strftime(date, '%Y') = '2014'
SELECT count(*) FROM weather WHERE strftime('%m', date) = '07'
SELECT count(*) FROM weather WHERE CAST(date AS VARCHAR) LIKE '2013-02%'
SELECT substring(date::text, 1, 7) AS month, count(*) FROM weather GROUP BY 1 ORDER BY 1 LIMIT 6
SELECT count(*) FROM weather WHERE date = last_day(date)
SELECT count(*) FROM weather WHERE date >= make_date(2014, 6, 1)
SELECT count(*) FROM weather WHERE date > current_date - INTERVAL '100 years'
SELECT count(*) FROM weather WHERE date < now()
SELECT count(*) FROM weather WHERE date BETWEEN '2013-1-5' AND '2013-2-1'
SELECT date_diff('month', DATE '2012-01-31', date), date_diff('year', DATE '2012-12-31', date), date_diff('week', DATE '2012-01-01', date) FROM weather WHERE temp_max > 34 ORDER BY date
SELECT date_add(date, INTERVAL 10 DAY) FROM weather WHERE temp_max > 34 ORDER BY 1
SELECT count(*) FROM weather WHERE date >= to_date('2015-06-01', 'YYYY-MM-DD')
SELECT count(*) FROM weather WHERE date >= strptime('01/06/2015', '%d/%m/%Y')
SELECT date, avg(temp_max) OVER (ORDER BY date RANGE BETWEEN INTERVAL '6 days' PRECEDING AND CURRENT ROW) FROM weather WHERE weather = 'snow' ORDER BY date
SELECT (date_trunc('month', date) + INTERVAL '1 month' - INTERVAL '1 day')::date AS last, count(*) FROM weather WHERE date < '2012-06-01' GROUP BY 1 ORDER BY 1
SELECT EXTRACT(YEAR FROM age(max(date), min(date))) FROM weather
SELECT (EXTRACT(YEAR FROM released)::int / 10) * 10 AS decade, count(*) FROM movies GROUP BY 1 ORDER BY 1
SELECT floor(EXTRACT(YEAR FROM released) / 10) * 10 AS decade, avg(rating) FROM movies GROUP BY 1 ORDER BY 1
SELECT director, max(released) - min(released) AS span FROM movies WHERE director IS NOT NULL GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 5
SELECT title FROM movies WHERE released = '1997-12-19' ORDER BY title
SELECT count(*) FROM movies WHERE year(released) BETWEEN 1990 AND 1999
SELECT occurred::date AS day, count(*), max(mag) FROM quakes GROUP BY 1 ORDER BY 1
SELECT count(*) FROM quakes WHERE occurred >= '2018-02-05 12:00:00'
SELECT count(*) FROM quakes WHERE occurred < '2018-02-03T06:00:00Z'
SELECT avg(EXTRACT(EPOCH FROM (updated - occurred))) FROM quakes
SELECT count(*) FROM quakes WHERE updated - occurred > INTERVAL '1 day'
SELECT count(*) FROM quakes WHERE updated < occurred + INTERVAL '10 minutes'
SELECT id, date_diff('second', occurred, updated) FROM quakes WHERE mag >= 6 ORDER BY id
SELECT max(updated - occurred) FROM quakes
SELECT id, EXTRACT(DAY FROM updated - occurred) FROM quakes WHERE mag >= 5.5 ORDER BY id
SELECT epoch(max(occurred)) - epoch(min(occurred)) FROM quakes
SELECT to_timestamp(epoch_ms / 1000.0)::date AS day, count(*) FROM quakes GROUP BY 1 ORDER BY 1
SELECT count(*) FROM quakes a WHERE mag >= 5 AND EXISTS (SELECT 1 FROM quakes b WHERE b.mag >= 5 AND b.occurred > a.occurred AND b.occurred <= a.occurred + INTERVAL '1 hour')
SELECT EXTRACT(HOUR FROM occurred AT TIME ZONE 'UTC') AS h, count(*) FROM quakes GROUP BY 1 ORDER BY 1
SELECT w.weather, count(*) FROM quakes q JOIN weather w ON w.date = (q.occurred - INTERVAL '4 years')::date GROUP BY 1 ORDER BY 1
SELECT time_bucket(INTERVAL '6 hours', occurred) AS bucket, count(*) FROM quakes GROUP BY 1 ORDER BY 1
SELECT date(occurred), count(*) FROM quakes WHERE mag > 4 GROUP BY date(occurred) ORDER BY 1

-- Numbers and casts
SELECT count(*) FILTER (WHERE delay > 15) * 100.0 / count(*) FROM flights
SELECT sum(CASE WHEN delay > 0 THEN 1 ELSE 0 END) / count(*) FROM flights
SELECT sum(CASE WHEN delay > 0 THEN 1 ELSE 0 END)::float / count(*) FROM flights
SELECT CAST(sum(CASE WHEN delay > 0 THEN 1 ELSE 0 END) AS DECIMAL(10,2)) / count(*) FROM flights
SELECT round(100.0 * sum((delay > 0)::int) / count(*), 1) FROM flights
SELECT origin, round(count(*)::numeric / (SELECT count(*) FROM flights) * 100, 2) AS pct FROM flights GROUP BY origin ORDER BY pct DESC, origin LIMIT 5
SELECT sum(distance) / count(*) FROM flights
SELECT distance // 500 AS band, count(*) FROM flights GROUP BY 1 ORDER BY 1
SELECT floor(distance / 500) * 500 AS band, count(*) FROM flights GROUP BY 1 ORDER BY 1
SELECT ceil(distance / 1000.0) AS band, avg(delay) FROM flights GROUP BY 1 ORDER BY 1
SELECT round(distance, -2) AS miles, count(*) FROM flights GROUP BY 1 ORDER BY 1
SELECT avg(delay)::numeric(10,2), avg(distance)::int FROM flights
SELECT CAST(avg(distance) AS INTEGER) FROM flights WHERE origin = 'LAX'
SELECT delay % 10 AS digit, count(*) FROM flights GROUP BY 1 ORDER BY 1
SELECT mod(distance, 7), count(*) FROM flights GROUP BY 1 ORDER BY 1
SELECT sqrt(avg(power(delay, 2))) FROM flights
SELECT sum(delay ^ 2) FROM flights
SELECT avg(abs(delay)), sum(sign(delay)) FROM flights
SELECT avg(ln(distance)), avg(log(distance)), exp(avg(ln(distance))) FROM flights
SELECT sum(greatest(delay, 0)), sum(least(delay, 0)) FROM flights
SELECT greatest(us_gross, dvd_sales) FROM movies WHERE director = 'Christopher Nolan' ORDER BY title
SELECT least(rating * 10, tomatoes) FROM movies WHERE director = 'Woody Allen' ORDER BY title
SELECT title, gross / budget AS ratio FROM movies WHERE budget > 0 AND gross IS NOT NULL ORDER BY ratio DESC, title LIMIT 5
SELECT title, round(gross::numeric / NULLIF(budget, 0), 2) AS ratio FROM movies ORDER BY ratio DESC NULLS LAST, title LIMIT 5
SELECT title, (gross - budget) / 1e6 AS profit FROM movies WHERE gross > 1e9 ORDER BY profit DESC
SELECT CAST(rating AS INTEGER) AS stars, count(*) FROM movies WHERE rating IS NOT NULL GROUP BY 1 ORDER BY 1
SELECT round(rating) AS stars, count(*) FROM movies WHERE rating IS NOT NULL GROUP BY 1 ORDER BY 1
SELECT trunc(rating) AS stars, count(*) FROM movies WHERE rating IS NOT NULL GROUP BY 1 ORDER BY 1
SELECT count(*) FROM movies WHERE rating % 1 = 0
SELECT sum(gross)::bigint, sum(budget)::double precision / sum(gross) FROM movies
SELECT count(rating)::real / count(*) FROM movies
SELECT coalesce(sum(dvd_sales), 0) FROM movies WHERE released < '1950-01-01'
SELECT sum(rating * votes) / sum(votes) FROM movies
SELECT minutes / 60 AS hours, count(*) FROM movies WHERE minutes IS NOT NULL GROUP BY 1 ORDER BY 1
SELECT count(*) FROM movies WHERE budget > '100000000'
SELECT genre FROM movies WHERE genre IS NOT NULL GROUP BY genre HAVING count(*) > '200' ORDER BY 1
SELECT count(*) FROM movies WHERE TRY_CAST(title AS INTEGER) IS NOT NULL
SELECT CAST(temp_max AS DECIMAL(5,0)) AS t, count(*) FROM weather WHERE temp_max > 30 GROUP BY 1 ORDER BY 1
SELECT round(avg(temp_max * 9 / 5 + 32)::numeric, 1) FROM weather
SELECT max(temp_max - temp_min), min(temp_max - temp_min) FROM weather
SELECT CAST('12.50' AS DECIMAL(10,2)) * 2, '42'::int + 1, 7 / 2.0, 2 ^ 10
SELECT width_bucket(rating, 0, 10, 5) AS b, count(*) FROM movies WHERE rating IS NOT NULL GROUP BY 1 ORDER BY 1
SELECT symbol, round(((max(price) - min(price)) / min(price) * 100)::numeric, 1) FROM stocks GROUP BY symbol ORDER BY symbol
SELECT CAST(count(*) AS VARCHAR) || ' flights' FROM flights
SELECT round(avg(delay), 1) || ' min' FROM flights
SELECT -delay::float / 60 FROM flights WHERE delay < -45 ORDER BY 1

-- Statistics
SELECT corr(delay, distance) FROM flights
SELECT genre, corr(rating, tomatoes) FROM movies WHERE genre IS NOT NULL GROUP BY genre ORDER BY genre
SELECT covar_samp(budget, gross), covar_pop(budget, gross) FROM movies
SELECT regr_slope(gross, budget), regr_intercept(gross, budget) FROM movies
SELECT regr_r2(temp_max, temp_min), regr_count(temp_max, temp_min) FROM weather
SELECT var_samp(delay), var_pop(delay), variance(delay) FROM flights
SELECT stddev(delay), stddev_samp(delay), stddev_pop(delay) FROM flights
SELECT origin, stddev_samp(delay) FROM flights GROUP BY origin ORDER BY origin LIMIT 20
SELECT skewness(delay), kurtosis(delay) FROM flights
SELECT weather, skewness(wind), kurtosis(wind) FROM weather GROUP BY 1 ORDER BY 1
SELECT quantile_cont(delay, 0.95) FROM flights
SELECT quantile_cont(rating, 0.25), quantile_cont(rating, 0.75) FROM movies
SELECT quantile_disc(distance, 0.9) FROM flights
SELECT quantile_cont(delay, [0.25, 0.5, 0.75]) FROM flights
SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY delay) FROM flights
SELECT genre, percentile_cont(0.9) WITHIN GROUP (ORDER BY budget) FROM movies WHERE genre IS NOT NULL GROUP BY 1 ORDER BY 1
SELECT percentile_disc(0.5) WITHIN GROUP (ORDER BY temp_max) FROM weather
SELECT percentile_cont(0.1) WITHIN GROUP (ORDER BY price DESC) FROM stocks
SELECT median(rating), median(votes) FROM movies
SELECT median(date) FROM weather
SELECT mode(weather) FROM weather
SELECT mode() WITHIN GROUP (ORDER BY origin) FROM flights
SELECT year(date), mode(weather) FROM weather GROUP BY 1 ORDER BY 1
SELECT count(*) FROM flights WHERE delay > (SELECT avg(delay) + 3 * stddev(delay) FROM flights)
SELECT date, (price - avg(price) OVER ()) / stddev_pop(price) OVER () AS z FROM stocks WHERE symbol = 'IBM' ORDER BY z DESC LIMIT 3
SELECT date, corr(temp_max, wind) OVER (ORDER BY date ROWS BETWEEN 29 PRECEDING AND CURRENT ROW) FROM weather ORDER BY date DESC LIMIT 5
SELECT date, var_samp(price) OVER (ORDER BY date ROWS 5 PRECEDING) FROM stocks WHERE symbol = 'AAPL' ORDER BY date LIMIT 12
SELECT date, quantile_cont(price, 0.5) OVER (ORDER BY date ROWS BETWEEN 2 PRECEDING AND 2 FOLLOWING) FROM stocks WHERE symbol = 'MSFT' ORDER BY date LIMIT 8
SELECT symbol, regr_slope(price, EXTRACT(EPOCH FROM date) / 86400) FROM stocks GROUP BY 1 ORDER BY 1
SELECT corr(a.price, b.price) FROM stocks a JOIN stocks b USING (date) WHERE a.symbol = 'AAPL' AND b.symbol = 'AMZN'
SELECT arg_max(title, gross), arg_min(title, released) FROM movies
SELECT symbol, max_by(date, price) FROM stocks GROUP BY symbol ORDER BY symbol
SELECT symbol, first(price ORDER BY date), last(price ORDER BY date) FROM stocks GROUP BY symbol ORDER BY symbol
SELECT count_if(delay > 60) FROM flights
SELECT region, bool_or(landlocked), bool_and(independent) FROM countries GROUP BY region ORDER BY region
SELECT count(DISTINCT (origin, destination)) FROM flights
SELECT code, any_value(name) FROM countries WHERE area > 5000000 GROUP BY code ORDER BY code
SELECT mean(wind) FROM weather

-- Text
SELECT count(*) FROM movies WHERE title ILIKE '%star%'
SELECT count(*) FROM movies WHERE title LIKE '%star%'
SELECT count(*) FROM movies WHERE title LIKE 'The %'
SELECT count(*) FROM movies WHERE title NOT ILIKE 'the %'
SELECT count(*) FROM games WHERE division ILIKE 'österreich%'
SELECT count(*) FROM movies WHERE lower(title) LIKE '%love%'
SELECT count(*) FROM movies WHERE title ~ '^[0-9]+$'
SELECT count(*) FROM movies WHERE title ~* '^the .*man$'
SELECT count(*) FROM airports WHERE iata !~ '^[A-Z]{3}$'
SELECT count(*) FROM movies WHERE regexp_matches(title, '\d{4}')
SELECT count(*) FROM airports WHERE name SIMILAR TO '%(Regional|Municipal)'
SELECT LEFT(name, 1) AS letter, count(*) FROM countries GROUP BY 1 ORDER BY 1
SELECT RIGHT(iata, 1) AS letter, count(*) FROM airports GROUP BY 1 ORDER BY 1
SELECT left(name, -2), right(name, -2) FROM countries WHERE region = 'Antarctic' ORDER BY name
SELECT split_part(place, ', ', 2) AS region, count(*) FROM quakes GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 5
SELECT split_part(director, ' ', -1) AS surname, count(*) FROM movies WHERE director IS NOT NULL GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 5
SELECT max(split_part(place, 'km', 1)::int) FROM quakes WHERE place LIKE '%km %'
SELECT substring(name FROM 1 FOR 3) FROM countries WHERE region = 'Oceania' ORDER BY name
SELECT substring(place FROM '[0-9]+') FROM quakes WHERE mag >= 6 ORDER BY id
SELECT substr(title, 5) FROM movies WHERE title LIKE 'The Z%' ORDER BY 1
SELECT position(' ' IN name), strpos(name, 'a') FROM countries WHERE subregion = 'Central America' ORDER BY name
SELECT max(length(title)), avg(char_length(title)) FROM movies
SELECT len(name) AS n, count(*) FROM countries GROUP BY n ORDER BY n
SELECT upper(name), lower(name) FROM countries WHERE code IN ('ALA', 'TUR', 'CUW') ORDER BY code
SELECT initcap(weather), count(*) FROM weather GROUP BY 1 ORDER BY 1
SELECT trim(BOTH 'A' FROM code), trim(LEADING 'A' FROM code) FROM countries WHERE code LIKE 'A%' ORDER BY code
SELECT ltrim(iata, '0'), rtrim(name, 'l') FROM airports WHERE iata LIKE '00%' ORDER BY iata
SELECT lpad(distance::text, 5, '0'), rpad(origin, 5, '.') FROM flights WHERE delay > 150 ORDER BY date
SELECT replace(name, ' ', '_'), reverse(code), repeat('*', 3) FROM countries WHERE subregion = 'North America' ORDER BY code
SELECT origin || '-' || destination AS route, count(*) FROM flights GROUP BY route ORDER BY 2 DESC, route LIMIT 5
SELECT concat(title, ' (', director, ')') FROM movies WHERE gross > 900000000 ORDER BY title
SELECT concat_ws(', ', city, state) FROM airports WHERE latitude > 70 ORDER BY iata
SELECT count(*) FROM airports WHERE starts_with(name, 'San ')
SELECT count(*) FROM airports WHERE ends_with(name, 'International')
SELECT count(*) FROM airports WHERE contains(name, 'County')
SELECT count(*) FROM movies WHERE contains(title, 'man')
SELECT regexp_replace(place, '^[0-9]+km [A-Z]+ of ', '') FROM quakes WHERE mag >= 6 ORDER BY id
SELECT regexp_replace(name, '[aeiou]', '', 'g') FROM countries WHERE subregion = 'Western Europe' ORDER BY code
SELECT regexp_replace(name, '[aeiou]', '_') FROM countries WHERE subregion = 'Western Europe' ORDER BY code
SELECT regexp_extract(place, '([0-9]+)km', 1) FROM quakes WHERE mag >= 6 ORDER BY id
SELECT regexp_extract(title, '[0-9]+') AS n FROM movies WHERE title LIKE 'Rocky%' ORDER BY title
SELECT region, string_agg(code, ',' ORDER BY code) FROM countries WHERE area > 2000000 GROUP BY region ORDER BY region
SELECT string_agg(DISTINCT weather, ', ' ORDER BY weather) FROM weather
SELECT count(*) FROM movies WHERE title = 'Ocean''s Eleven'
SELECT count(*) FROM movies WHERE genre = 'comedy'
SELECT title FROM movies WHERE title IS NOT NULL ORDER BY length(title) DESC, title LIMIT 3
SELECT count(*) FROM movies WHERE title ILIKE ANY (ARRAY['%alien%', '%robot%'])
SELECT count(*) FROM airports WHERE name LIKE '%\_%' ESCAPE '\'
SELECT format('{} ({})', name, code) FROM countries WHERE area > 9000000 ORDER BY code
SELECT printf('%s: %.1f', weather, avg(wind)) FROM weather GROUP BY weather ORDER BY weather

-- Booleans, nulls and arrays
SELECT count(*) FROM countries WHERE landlocked
SELECT count(*) FROM countries WHERE landlocked = true AND NOT independent
SELECT count(*) FROM countries WHERE landlocked = 'true'
SELECT count(*) FROM countries WHERE independent IS NOT TRUE
SELECT region, avg(landlocked::int) FROM countries GROUP BY region ORDER BY region
SELECT landlocked::text, count(*) FROM countries GROUP BY 1 ORDER BY 1
SELECT CAST('true' AS BOOLEAN), 'f'::boolean, 1::boolean
SELECT tsunami, count(*), avg(mag) FROM quakes GROUP BY tsunami ORDER BY tsunami
SELECT sum(tsunami::int) / count(*) * 100 FROM quakes
SELECT count(*) FROM movies WHERE mpaa IS DISTINCT FROM 'R'
SELECT count(*) FROM movies WHERE mpaa <> 'R'
SELECT coalesce(genre, 'Unknown') AS genre, count(*) FROM movies GROUP BY 1 ORDER BY 1
SELECT genre, count(*) FROM movies GROUP BY genre ORDER BY genre
SELECT title, rating FROM movies ORDER BY rating, title LIMIT 3
SELECT title, rating FROM movies WHERE rating IS NOT NULL ORDER BY rating, title LIMIT 3
SELECT title, tomatoes FROM movies ORDER BY tomatoes ASC NULLS LAST, title LIMIT 3
SELECT title, gross FROM movies ORDER BY gross DESC LIMIT 5
SELECT title FROM movies WHERE tomatoes IS NOT NULL ORDER BY tomatoes DESC LIMIT 3
SELECT count(*) FROM movies WHERE title NOT IN (SELECT director FROM movies)
SELECT count(*) FROM airports WHERE iata NOT IN (SELECT origin FROM flights)
SELECT count(*) - count(felt), count(felt) FROM quakes
SELECT ifnull(felt, 0) > 10 AS noticed, count(*) FROM quakes GROUP BY 1 ORDER BY 1
SELECT if(mag >= 4, 'strong', 'weak') AS kind, count(*) FROM quakes GROUP BY 1 ORDER BY 1
SELECT name, len(borders) FROM countries ORDER BY 2 DESC, 1 LIMIT 3
SELECT name, array_length(borders, 1) FROM countries WHERE subregion = 'South America' AND landlocked ORDER BY name
SELECT count(*) FROM countries WHERE cardinality(borders) = 0
SELECT avg(length(borders)) FROM countries
SELECT name FROM countries WHERE 'FRA' = ANY(borders) ORDER BY name
SELECT name FROM countries WHERE list_contains(borders, 'DEU') ORDER BY name
SELECT name FROM countries WHERE borders @> ARRAY['CHN', 'RUS'] ORDER BY name
SELECT name, capital[1] FROM countries WHERE subregion = 'Northern Europe' ORDER BY name
SELECT b, count(*) FROM countries, unnest(borders) AS t(b) GROUP BY b ORDER BY 2 DESC, 1 LIMIT 3
SELECT b, count(*) FROM countries c CROSS JOIN LATERAL unnest(c.borders) AS b GROUP BY b ORDER BY 2 DESC, 1 LIMIT 3
SELECT unnest(borders) AS neighbour FROM countries WHERE code = 'CHE' ORDER BY 1
SELECT array_to_string(borders, '|') FROM countries WHERE code = 'ESP'
SELECT region, array_agg(code ORDER BY code) FROM countries WHERE area > 3000000 GROUP BY region ORDER BY region
SELECT list(DISTINCT symbol ORDER BY symbol) FROM stocks
SELECT count(*) FROM flights WHERE origin = ANY (ARRAY['LAX', 'SFO'])
SELECT string_split(name, ' ')[1] AS word, count(*) FROM airports GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 3

-- Groups, windows, joins and sets
SELECT origin, count(*) AS n, round(avg(delay), 1) AS mean_delay FROM flights GROUP BY origin HAVING count(*) >= 50 ORDER BY mean_delay DESC
SELECT origin, count(*) AS n FROM flights GROUP BY origin HAVING n > 60 ORDER BY n DESC, origin
SELECT origin, count(*) FROM flights GROUP BY ALL ORDER BY 2 DESC, 1 LIMIT 5
SELECT weather, year(date) AS y, count(*) FROM weather GROUP BY ALL ORDER BY ALL
SELECT region, count(*) FROM countries GROUP BY ROLLUP (region) ORDER BY region NULLS LAST
SELECT DISTINCT ON (symbol) symbol, date, price FROM stocks ORDER BY symbol, price DESC
SELECT symbol, date, price FROM stocks QUALIFY row_number() OVER (PARTITION BY symbol ORDER BY date DESC) = 1 ORDER BY symbol
SELECT genre, title, rank() OVER (PARTITION BY genre ORDER BY gross DESC) AS place FROM movies WHERE genre IS NOT NULL AND gross IS NOT NULL QUALIFY place <= 2 ORDER BY genre, place
WITH ranked AS (SELECT genre, title, row_number() OVER (PARTITION BY genre ORDER BY rating DESC NULLS LAST, title) AS rn FROM movies WHERE genre IS NOT NULL) SELECT genre, title FROM ranked WHERE rn = 1 ORDER BY genre
WITH ranked AS (SELECT mpaa, minutes, row_number() OVER (PARTITION BY mpaa ORDER BY minutes) AS rn FROM movies WHERE mpaa IN ('G', 'PG', 'R')) SELECT mpaa, minutes FROM ranked WHERE rn = 1 ORDER BY mpaa
SELECT date, price / lag(price) OVER (ORDER BY date) - 1 AS change FROM stocks WHERE symbol = 'GOOG' ORDER BY date LIMIT 6
SELECT date, sum(precipitation) OVER (ORDER BY date) FROM weather WHERE date < '2012-01-10' ORDER BY date
SELECT date, avg(temp_max) OVER w, max(temp_max) OVER w FROM weather WINDOW w AS (ORDER BY date ROWS BETWEEN 6 PRECEDING AND CURRENT ROW) ORDER BY date DESC LIMIT 4
SELECT weather, count(*) * 1.0 / sum(count(*)) OVER () AS share FROM weather GROUP BY weather ORDER BY share DESC
SELECT weather, round(100 * count(*) / sum(count(*)) OVER (), 1) AS pct FROM weather GROUP BY weather ORDER BY weather
SELECT q, min(area), max(area) FROM (SELECT area, ntile(4) OVER (ORDER BY area) AS q FROM countries) t GROUP BY q ORDER BY q
SELECT name, percent_rank() OVER (ORDER BY area), cume_dist() OVER (ORDER BY area) FROM countries WHERE subregion = 'Central Asia' ORDER BY area
SELECT DISTINCT symbol, first_value(price) OVER (PARTITION BY symbol ORDER BY date) FROM stocks ORDER BY symbol
WITH monthly AS (SELECT date_trunc('month', date) AS month, sum(precipitation) AS rain FROM weather GROUP BY 1) SELECT month, rain - lag(rain, 12) OVER (ORDER BY month) FROM monthly ORDER BY month DESC LIMIT 3
WITH monthly AS (SELECT date_trunc('month', date) AS month, avg(temp_max) AS t FROM weather GROUP BY 1) SELECT a.month, a.t - b.t FROM monthly a JOIN monthly b ON b.month = a.month - INTERVAL '1 month' WHERE a.month >= '2015-09-01' ORDER BY 1
WITH spans(symbol, opened, closed) AS (SELECT symbol, min(date), max(date) FROM stocks GROUP BY symbol) SELECT symbol, closed - opened FROM spans ORDER BY symbol
SELECT a.state, count(*) FROM flights f JOIN airports a ON a.iata = f.origin GROUP BY a.state ORDER BY 2 DESC, 1 LIMIT 5
SELECT a.iata, a.name, count(*) FROM flights f JOIN airports a ON a.iata = f.origin GROUP BY a.iata, a.name ORDER BY 3 DESC, 1 LIMIT 3
SELECT a.iata, count(f.origin) FROM airports a LEFT JOIN flights f ON f.origin = a.iata WHERE a.state = 'NM' GROUP BY a.iata ORDER BY 2 DESC, 1 LIMIT 3
SELECT count(*) FROM (SELECT DISTINCT origin FROM flights) o FULL OUTER JOIN (SELECT DISTINCT destination FROM flights) d ON o.origin = d.destination WHERE o.origin IS NULL OR d.destination IS NULL
SELECT count(*) FROM flights f WHERE delay > (SELECT avg(delay) FROM flights g WHERE g.origin = f.origin)
SELECT count(*) FROM airports a WHERE NOT EXISTS (SELECT 1 FROM flights f WHERE f.destination = a.iata)
SELECT name FROM countries WHERE area > ALL (SELECT area FROM countries WHERE region = 'Africa') ORDER BY name
SELECT origin FROM flights INTERSECT SELECT iata FROM airports WHERE state = 'TX' ORDER BY 1
SELECT origin FROM flights EXCEPT SELECT destination FROM flights ORDER BY 1
(SELECT name, area FROM countries ORDER BY area DESC LIMIT 2) UNION ALL (SELECT name, area FROM countries WHERE area > 0 ORDER BY area LIMIT 2)
SELECT max(d) - min(d) FROM (SELECT date AS d FROM weather UNION ALL SELECT date FROM stocks) u
WITH sides AS (SELECT home_team AS team, home_score AS scored, away_score AS conceded FROM games UNION ALL SELECT away_team, away_score, home_score FROM games) SELECT team, sum(CASE WHEN scored > conceded THEN 3 WHEN scored = conceded THEN 1 ELSE 0 END) AS points FROM sides GROUP BY team ORDER BY points DESC, team LIMIT 5
SELECT division, avg(home_score + away_score), avg((home_score > away_score)::int) FROM games GROUP BY division ORDER BY division
SELECT least(home_team, away_team), greatest(home_team, away_team), count(*) FROM games GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2 LIMIT 3
SELECT CASE WHEN EXTRACT(MONTH FROM date) >= 7 THEN EXTRACT(YEAR FROM date) ELSE EXTRACT(YEAR FROM date) - 1 END AS season, count(*) FROM games GROUP BY season ORDER BY season
SELECT name FROM countries ORDER BY area DESC FETCH FIRST 3 ROWS ONLY
SELECT name FROM countries ORDER BY area DESC OFFSET 5 LIMIT 2
SELECT name FROM countries ORDER BY area DESC LIMIT 2 OFFSET 5
SELECT * EXCLUDE (borders, capital) FROM countries WHERE code = 'NOR'
SELECT v.label, count(*) FROM (VALUES ('short', 0, 500), ('long', 500, 9999)) AS v(label, lo, hi) JOIN flights ON distance >= lo AND distance < hi GROUP BY 1 ORDER BY 1
WITH RECURSIVE days(d) AS (SELECT DATE '2012-01-01' UNION ALL SELECT d + 1 FROM days WHERE d < DATE '2012-01-31') SELECT count(*) FROM days LEFT JOIN weather w ON w.date = d AND w.weather = 'rain' WHERE w.date IS NULL
SELECT n, count(*) FROM generate_series(1, 5) AS g(n) JOIN games ON home_score = n GROUP BY n ORDER BY n
SELECT count(*) FROM generate_series(DATE '2001-01-01', DATE '2001-03-31', INTERVAL '1 day') AS g(d) WHERE d::date NOT IN (SELECT date::date FROM flights WHERE origin = 'SEA')
SELECT temp_max - temp_min AS spread, spread * 2 FROM weather ORDER BY date LIMIT 2
SELECT count(*) FROM flights WHERE (origin, destination) IN (('LAX', 'SFO'), ('SFO', 'LAX'))
SELECT count() FROM stocks
FROM stocks SELECT symbol, max(price) GROUP BY symbol ORDER BY symbol
SELECT c.name, top.name FROM countries c, LATERAL (SELECT name FROM countries o WHERE o.region = c.region ORDER BY area DESC LIMIT 1) top WHERE c.code = 'PER'
SELECT origin, count(*) AS flights FROM flights GROUP BY origin ORDER BY flights DESC LIMIT 1
SELECT date_trunc('month', date) AS date, count(*) FROM flights GROUP BY date_trunc('month', date) ORDER BY date
SELECT round(mag) AS mag, count(*) FROM quakes GROUP BY mag ORDER BY 1, 2
