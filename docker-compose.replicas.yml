# Two replicas of the spool service on PostgreSQL, behind HAProxy at http://127.0.0.1:7701.
#   docker compose -f docker-compose.yml -f docker-compose.replicas.yml up
x-database: &database postgres:///spindl?host=/var/run/postgresql&user=spindl

x-adapter: &adapter
  environment:
    SPOOLER_URL: http://balancer:7700
  depends_on:
    balancer:
      condition: service_started

services:
  # It needs no password: it has no network, and only the replicas mount its socket.
  postgres:
    image: postgres:17
    restart: unless-stopped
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
    volumes:
      - postgres-socket:/var/run/postgresql
    depends_on:
      postgres:
        condition: service_healthy

  # The first replica puts the tokens in the database, so this one needs no token file.
  spool-2:
    build: .
    init: true
    restart: unless-stopped
    command: spindl serve --host 0.0.0.0 --port 7700
    environment:
      SPOOLER_DATABASE_URL: *database
      SPOOLER_DB_PATH: /data/replica-2
    volumes:
      - postgres-socket:/var/run/postgresql
    depends_on:
      spool:
        condition: service_healthy

  balancer:
    image: haproxy:3.2
    restart: unless-stopped
    environment:
      LISTEN: 0.0.0.0:7700
      REPLICA_1: spool:7700
      REPLICA_2: spool-2:7700
    volumes:
      - ./deploy/haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro
    ports:
      - 127.0.0.1:7701:7700
    depends_on:
      spool-2:
        condition: service_started

  flights: *adapter
  airports: *adapter

volumes:
  postgres-data:
  postgres-socket:
