# Two replicas of the spool service on PostgreSQL, behind HAProxy at http://127.0.0.1:7701.
#   docker compose -f docker-compose.yml -f docker-compose.replicas.yml up
x-database: &database postgres:///spindl?host=/var/run/postgresql&user=spindl

x-public-url: &public-url ${SPOOLER_PUBLIC_URL:-http://127.0.0.1:7701}

x-confined: &confined
  restart: unless-stopped
  stop_grace_period: 10s
  read_only: true
  tmpfs: ["/tmp:mode=1777"]
  cap_drop: [ALL]
  security_opt: [no-new-privileges]

x-adapter: &adapter
  environment:
    SPOOLER_URL: http://balancer:7700
    SPOOLER_PUBLIC_URL: *public-url
  depends_on:
    balancer:
      condition: service_started

services:
  # It needs no password: it has no network, and only the replicas mount its socket.
  postgres:
    <<: *confined
    image: postgres:17
    user: postgres
    network_mode: none
    environment:
      POSTGRES_USER: spindl
      POSTGRES_HOST_AUTH_METHOD: trust
    volumes:
      - postgres-data:/var/lib/postgresql/data
      - postgres-socket:/var/run/postgresql
    healthcheck:
      # Over TCP, as the server that sets up a new database listens only on the socket.
      test: ["CMD", "pg_isready", "-h", "127.0.0.1", "-U", "spindl"]
      interval: 2s
      retries: 60

  spool:
    environment:
      SPOOLER_DATABASE_URL: *database
      SPOOLER_DB_PATH: /data/replica-1
      SPOOLER_PUBLIC_URL: *public-url
    volumes:
      - postgres-socket:/var/run/postgresql
    depends_on:
      postgres:
        condition: service_healthy

  # The first replica puts the tokens in the database, so this one needs no token file.
  spool-2:
    <<: *confined
    image: localhost/${COMPOSE_PROJECT_NAME:-spindl}
    pull_policy: never
    init: true
    command: spindl serve --host 0.0.0.0 --port 7700
    environment:
      SPOOLER_DATABASE_URL: *database
      SPOOLER_DB_PATH: /data/replica-2
    volumes:
      # Its cache. A volume with no name is not shared if the service is scaled.
      - /data
      - postgres-socket:/var/run/postgresql
    healthcheck:
      test: [CMD, node, /app/deploy/healthy.mjs, "http://127.0.0.1:7700/healthz"]
      interval: 5s
      retries: 12
      start_period: 1m
    depends_on:
      spool:
        condition: service_healthy

  balancer:
    <<: *confined
    image: haproxy:3.2
    environment:
      LISTEN: 0.0.0.0:7700
      REPLICA_1: spool:7700
      REPLICA_2: spool-2:7700
    volumes:
      - ./deploy/haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro,z
    ports:
      - 127.0.0.1:7701:7700
    depends_on:
      spool-2:
        condition: service_healthy

  servers: *adapter
  flights: *adapter
  airports: *adapter

volumes:
  postgres-data:
  postgres-socket:
