# Sourced by .ci/run: the programs that the tests need, and a PostgreSQL and a Redis of this run's own.

# Each program, and the Debian package that holds it.
PROGRAMS="chromium:chromium ffmpeg:ffmpeg flite:flite git:git initdb:postgresql mbpoll:mbpoll
    mosquitto:mosquitto nginx:nginx-light npm:npm openssl:openssl pdftoppm:poppler-utils
    redis-server:redis-server"

find_programs() {
    # Debian keeps PostgreSQL's server programs off the PATH, and mosquitto and nginx off a user's.
    local newest
    newest=$(printf '%s\n' /usr/lib/postgresql/*/bin | sort -V | tail -n 1)
    PATH="$newest:$PATH:/usr/sbin"
}

install_programs() {
    local entry packages=() as_root=()
    find_programs
    for entry in $PROGRAMS; do
        command -v "${entry%:*}" >/dev/null || packages+=("${entry#*:}")
    done
    python3 -c 'import venv, ensurepip' 2>/dev/null || packages+=(python3-venv)
    [ ${#packages[@]} -gt 0 ] || return 0

    command -v apt-get >/dev/null || fail "Install these first, under your system's names: ${packages[*]}."
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    echo "== installing ${packages[*]}"
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq --no-install-recommends "${packages[@]}" >/dev/null
    find_programs
}

free_port() {
    python -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])'
}

as_database_user() {
    # PostgreSQL will not run as root.
    if [ "$(id -u)" = 0 ]; then (cd / && runuser -u postgres -- "$@"); else "$@"; fi
}

start_postgresql() {
    local port password
    port=$(free_port)
    password=$(openssl rand -hex 16)
    cluster=$(as_database_user mktemp -d /tmp/evacportal-postgresql.XXXXXX)
    as_database_user tee "$cluster/password" <<<"$password" >/dev/null
    as_database_user "$(command -v initdb)" --pgdata "$cluster/data" --username postgres --encoding UTF8 \
        --locale C.UTF-8 --auth scram-sha-256 --pwfile "$cluster/password" --no-sync >/dev/null
    as_database_user "$(command -v pg_ctl)" start --silent --pgdata "$cluster/data" --log "$cluster/log" \
        --options "-h 127.0.0.1 -p $port -k $cluster -c fsync=off -c max_connections=400"
    postgresql_url="postgres://postgres:$password@127.0.0.1:$port/postgres"
}

start_redis() {
    local port password
    port=$(free_port)
    password=$(openssl rand -hex 16)
    printf 'bind 127.0.0.1\nport %s\nrequirepass %s\nsave ""\n' "$port" "$password" >"$scratch/redis.conf"
    redis-server "$scratch/redis.conf" --dir "$scratch" >"$scratch/redis.log" &
    redis_pid=$!
    redis_url="redis://:$password@127.0.0.1:$port/0"
    for _ in $(seq 100); do
        grep -q 'Ready to accept' "$scratch/redis.log" && return
        sleep 0.1
    done
    fail "Redis did not start: $(tail -n 1 "$scratch/redis.log")"
}

stop_services() {
    if [ -n "${redis_pid:-}" ]; then
        kill "$redis_pid" || true
        wait "$redis_pid" || true
    fi
    if [ -n "${cluster:-}" ]; then
        as_database_user "$(command -v pg_ctl)" stop --silent --pgdata "$cluster/data" --mode immediate || true
        rm -rf "$cluster"
    fi
}
