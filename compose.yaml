# POSTGRES_PASSWORD=... docker compose up
# The first start prints an administrator's login: docker compose logs lzh
services:
  lzh:
    build: .
    restart: unless-stopped
    depends_on:
      postgres:
        condition: service_healthy
    environment:
      LZH_DATABASE_URL: postgres://lzh@postgres/lzh
      PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
      LZH_ADMIN_TOKEN: ${LZH_ADMIN_TOKEN:-}
    ports:
      - 127.0.0.1:8080:8080
    volumes:
      - spool:/var/lib/lzh
    read_only: true
    cap_drop: [ALL]

  postgres:
    image: postgres:17-bookworm
    restart: unless-stopped
    environment:
      POSTGRES_USER: lzh
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=lzh]
      interval: 2s
      retries: 30

volumes:
  spool:
  database:
