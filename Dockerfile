# The full image has the compiler that better-sqlite3 needs where no prebuilt binary is in reach.
FROM node:22-bookworm AS all-packages
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund && npm rebuild better-sqlite3

# A stage of its own, so that a change of the source leaves it cached.
FROM all-packages AS run-time-packages
# The example servers read two files of a development dependency.
RUN cp -r node_modules/vega-datasets /tmp/vega-datasets \
  && npm prune --omit=dev --ignore-scripts --no-audit --no-fund \
  && find /tmp/vega-datasets/data -type f ! -name flights-20k.json ! -name airports.csv -delete \
  && mv /tmp/vega-datasets node_modules/

FROM all-packages AS build
COPY . .
RUN node scripts/build.mjs --no-types && chmod +x dist/cli.js

FROM node:22-bookworm-slim
ENV NODE_ENV=production
WORKDIR /app
# A new volume takes its owner from the folder that it is mounted on.
RUN ln -s /app/dist/cli.js /usr/local/bin/spindl && install -d -o node -g node -m 700 /data /tokens
COPY --from=run-time-packages /app/node_modules node_modules
COPY package.json LICENSE ./
COPY deploy/healthy.mjs deploy/
COPY --from=build /app/dist dist
USER node
CMD ["spindl", "--help"]
