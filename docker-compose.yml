# The spool service and two example MCP servers that share it. Tokens are generated on first start.
# The dashboard's token: docker compose exec spool cat /data/admin-token
x-adapter: &adapter
  build: .
  init: true
  restart: unless-stopped
  environment:
    SPOOLER_URL: http://spool:7700
    SPOOLER_TOKEN_FILE: /tokens/write-token
  volumes:
    - tokens:/tokens:ro
  depends_on:
    spool:
      condition: service_healthy

services:
  spool:
    build: .
    init: true
    restart: unless-stopped
    command: spindl serve --host 0.0.0.0 --port 7700
    environment:
      SPOOLER_DB_PATH: /data/catalog.db
      SPOOLER_TOKEN_FILE: /data/admin-token
      SPOOLER_WRITE_TOKEN_FILE: /tokens/write-token
    volumes:
      - spools:/data
      - tokens:/tokens
    ports:
      - 127.0.0.1:7700:7700
    healthcheck:
      test:
        [
          "CMD",
          "node",
          "-e",
          "fetch('http://127.0.0.1:7700/healthz').then((r) => process.exit(r.ok ? 0 : 1))",
        ]
      interval: 5s
      timeout: 5s
      retries: 12

  flights:
    <<: *adapter
    command: spindl run dist/examples/flights.js --transport http --host 0.0.0.0 --port 8001 --allow-unauthenticated
    ports:
      - 127.0.0.1:8001:8001

  airports:
    <<: *adapter
    command: spindl run dist/examples/airports.js --transport http --host 0.0.0.0 --port 8002 --allow-unauthenticated
    ports:
      - 127.0.0.1:8002:8002

volumes:
  spools:
  tokens:
