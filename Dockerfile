# The full image has the compiler that better-sqlite3 needs where no prebuilt binary is in reach.
FROM node:22-bookworm AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts && npm rebuild better-sqlite3
COPY . .
# The example servers read two files of a development dependency.
RUN npm run build \
  && cp -r node_modules/vega-datasets /tmp/vega-datasets \
  && npm prune --omit=dev --ignore-scripts \
  && find /tmp/vega-datasets/data -type f ! -name flights-20k.json ! -name airports.csv -delete \
  && mv /tmp/vega-datasets node_modules/

FROM node:22-bookworm-slim
ENV NODE_ENV=production
WORKDIR /app
COPY --from=build /app/package.json /app/LICENSE ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
# A new volume takes its owner from the folder that it is mounted on.
RUN chmod +x dist/cli.js \
  && ln -s /app/dist/cli.js /usr/local/bin/spindl \
  && install -d -o node -g node -m 700 /data /tokens
USER node
CMD ["spindl", "--help"]
