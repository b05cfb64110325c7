# Zygos on CeleryExecutor. The workers that solve share no disk, and do not see the site folder.
# It needs ZYGOS_SITE, and four secrets that have no defaults: see docs/scaling-out.md.
name: zygos

x-logging: &logging
  driver: json-file
  options: {max-size: 10m, max-file: "4"}

# Only the service `airflow` builds the image.
x-zygos: &zygos
  image: zygos
  pull_policy: never
  logging: *logging
  init: true
  restart: unless-stopped
  stop_grace_period: 1m
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-environment: &environment
  ZYGOS_DATABASE_URL: postgresql://zygos:${POSTGRES_PASSWORD:?set it to the output of openssl rand -hex 32}@postgres:5432/zygos
  ZYGOS_BROKER_URL: redis://:${REDIS_PASSWORD:?set it to the output of openssl rand -hex 32}@redis:6379/0
  ZYGOS_SECRET: ${ZYGOS_SECRET:?set it to the output of openssl rand -hex 32}
  ZYGOS_FILES_QUEUE: files
  ZYGOS_API_URL: http://airflow:8080
  ZYGOS_AIRFLOW__API__BASE_URL: http://127.0.0.1:${ZYGOS_PORT:-8080}
  ZYGOS_ENTSOE_TOKEN: ${ZYGOS_ENTSOE_TOKEN:-}
  ZYGOS_NOTIFY_URL: ${ZYGOS_NOTIFY_URL:-}

x-worker: &worker
  <<: *zygos
  environment: *environment
  depends_on:
    airflow: {condition: service_healthy}
  healthcheck:
    test: [CMD-SHELL, 'celery --broker "$$ZYGOS_BROKER_URL" inspect ping --timeout 10 --destination "celery@$$HOSTNAME"']
    interval: 60s
    timeout: 30s
    start_period: 60s

x-site: &site
  - ${ZYGOS_SITE:?set it to the site folder}:/site:ro

services:
  postgres:
    image: postgres:16-bookworm
    user: postgres
    logging: *logging
    restart: unless-stopped
    environment:
      POSTGRES_USER: zygos
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it to the output of openssl rand -hex 32}
    volumes: [postgres:/var/lib/postgresql/data]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, zygos]
      interval: 5s

  redis:
    image: redis:7.2-bookworm
    user: redis
    logging: *logging
    restart: unless-stopped
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it to the output of openssl rand -hex 32}
    command: [sh, -c, 'echo "requirepass $$REDISCLI_AUTH" > /tmp/redis.conf && exec redis-server /tmp/redis.conf']
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 5s

  airflow:
    <<: *zygos
    build: {context: .., dockerfile: docker/Dockerfile}
    command: [up, --host, 0.0.0.0, --solvers, "${ZYGOS_SOLVERS:-4}"]
    environment:
      <<: *environment
      ZYGOS_ADMIN_PASSWORD: ${ZYGOS_ADMIN_PASSWORD:?choose the password of the login admin}
    ports: ["127.0.0.1:${ZYGOS_PORT:-8080}:8080"]
    # The triggerer watches the SCADA drop folder.
    volumes: *site
    depends_on:
      postgres: {condition: service_healthy}
      redis: {condition: service_healthy}
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import requests, sys; sys.exit(requests.get("http://127.0.0.1:8080/api/v2/monitor/health").json()["scheduler"]["status"] != "healthy")
      interval: 15s
      start_period: 180s

  files:
    <<: *worker
    command: [worker, --queues, files, --slots, "2", --site, /site]
    volumes: *site

  worker:
    <<: *worker
    command: [worker, --slots, "2"]
    deploy: {replicas: 2}

volumes:
  postgres:
