# What the official image does with POSTGRES_USER and POSTGRES_HOST_AUTH_METHOD.
set -e
if [ "$(id -u)" -eq 0 ]; then exec setpriv --reuid postgres --regid postgres --clear-groups bash "$0"; fi
chmod 700 "$PGDATA"
if [ ! -s "$PGDATA/PG_VERSION" ]; then
  initdb --username "$POSTGRES_USER" --auth "$POSTGRES_HOST_AUTH_METHOD" --encoding UTF8 --no-sync
  echo "CREATE DATABASE $POSTGRES_USER" | postgres --single postgres
fi
exec postgres -k "$PGHOST"
