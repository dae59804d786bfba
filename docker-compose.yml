# The spool service, your own MCP servers behind a token, and two example servers. Tokens are made on first start.
#   The dashboard's address, signed in:      docker compose exec spool spindl open --no-browser
#   The token for http://127.0.0.1:8003/mcp: docker compose exec servers cat /home/node/token
x-spindl: &spindl # Only the service `spool` builds it.
  image: localhost/${COMPOSE_PROJECT_NAME:-spindl}
  pull_policy: never
  init: true
  restart: unless-stopped
  # Docker's default. Without it, Podman 4 kills at once.
  stop_grace_period: 10s
  read_only: true
  tmpfs: ["/tmp:mode=1777,exec"]
  cap_drop: [ALL]
  security_opt: [no-new-privileges]

x-health: &health
  interval: 5s
  timeout: 5s
  retries: 12
  start_period: 1m

# Where a browser reaches the service, for the links to saved files and to the dashboard.
x-public-url: &public-url ${SPOOLER_PUBLIC_URL:-http://127.0.0.1:7700}

x-adapter: &adapter
  <<: *spindl
  environment:
    SPOOLER_URL: http://spool:7700
    SPOOLER_PUBLIC_URL: *public-url
    SPOOLER_TOKEN_FILE: /tokens/write-token
  volumes:
    - tokens:/tokens:ro
    # A home to write in, as npx needs.
    - /home/node
  depends_on:
    spool:
      condition: service_healthy

services:
  spool:
    <<: *spindl
    build: .
    command: spindl serve --host 0.0.0.0 --port 7700
    environment:
      SPOOLER_DB_PATH: /data/catalog.db
      SPOOLER_PUBLIC_URL: *public-url
      SPOOLER_TOKEN_FILE: /data/admin-token
      SPOOLER_WRITE_TOKEN_FILE: /tokens/write-token
    volumes:
      - spools:/data
      - tokens:/tokens
    ports:
      - 127.0.0.1:7700:7700
    healthcheck:
      <<: *health
      test: [CMD, node, /app/deploy/healthy.mjs, "http://127.0.0.1:7700/healthz"]

  # Wraps the servers of deploy/servers/servers.json. Its home keeps its token, its sign-ins and what npx installs.
  servers:
    <<: *adapter
    command: >-
      spindl wrap --config /servers/servers.json --transport http --host 0.0.0.0 --port 8003
      --auth-token-file /home/node/token --create-auth-token
    working_dir: /servers
    volumes:
      - tokens:/tokens:ro
      - servers-home:/home/node
      - ${SPINDL_SERVERS:-./deploy/servers}:/servers:ro,z
    ports:
      - 127.0.0.1:8003:8003
    healthcheck:
      <<: *health
      test: [CMD, node, /app/deploy/healthy.mjs, "http://127.0.0.1:8003/healthz"]

  flights:
    <<: *adapter
    command: spindl run dist/examples/flights.js --transport http --host 0.0.0.0 --port 8001 --allow-unauthenticated
    ports:
      - 127.0.0.1:8001:8001
    healthcheck:
      <<: *health
      test: [CMD, node, /app/deploy/healthy.mjs, "http://127.0.0.1:8001/healthz"]

  airports:
    <<: *adapter
    command: spindl run dist/examples/airports.js --transport http --host 0.0.0.0 --port 8002 --allow-unauthenticated
    ports:
      - 127.0.0.1:8002:8002
    healthcheck:
      <<: *health
      test: [CMD, node, /app/deploy/healthy.mjs, "http://127.0.0.1:8002/healthz"]

volumes:
  spools:
  tokens:
  servers-home:
