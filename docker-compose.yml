# Everything on one machine. docs/deploy.md says how to make the .env file that holds the passwords.
name: extraboard

x-ours: &ours
  image: extraboard:0.1.0
  pull_policy: never
  restart: unless-stopped
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 30s
  logging: &logging {driver: local} # rotates

x-settings: &settings
  EXTRABOARD_KAFKA_BROKERS: kafka:19092
  EXTRABOARD_DATABASE_URL: postgresql://extraboard@postgres:5432/extraboard
  PGPASSWORD: &password ${POSTGRES_PASSWORD:?set it in .env, as docs/deploy.md shows}

x-service: &service
  <<: *ours
  environment: *settings
  depends_on:
    kafka: {condition: service_healthy}
    postgres: {condition: service_healthy}
  healthcheck:
    test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/readyz')"]
    interval: 15s
    timeout: 10s
    start_period: 60s

services:
  kafka:
    image: apache/kafka:4.1.2
    restart: unless-stopped
    logging: *logging
    ports: ["127.0.0.1:9092:9092"]
    volumes: ["kafka:/var/lib/kafka/data"]
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@127.0.0.1:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_LISTENERS: INSIDE://:19092,OUTSIDE://:9092,CONTROLLER://127.0.0.1:9093
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka:19092,OUTSIDE://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INSIDE:PLAINTEXT,OUTSIDE:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_OFFSETS_TOPIC_NUM_PARTITIONS: 3
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
    healthcheck:
      test: [CMD, bash, -c, "exec 3<>/dev/tcp/127.0.0.1/19092"]
      interval: 5s
      start_period: 120s

  postgres:
    image: postgres:17
    restart: unless-stopped
    logging: *logging
    volumes: ["postgres:/var/lib/postgresql/data"]
    environment:
      POSTGRES_USER: extraboard
      POSTGRES_DB: extraboard
      POSTGRES_PASSWORD: *password
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, extraboard]
      interval: 5s
      start_period: 120s

  absence-ingest: {<<: *service, command: [run, absence-ingest]}
  scenarios: {<<: *service, command: [run, scenarios]}
  markup-solver: {<<: *service, command: [run, markup-solver]}
  lineups: {<<: *service, command: [run, lineups]}
  evaluator: {<<: *service, command: [run, evaluator]}
  clock: {<<: *service, command: [run, clock]}

  console:
    <<: *service
    build: {context: ., dockerfile: deploy/Dockerfile} # once, for all
    command: [run, console]
    ports: ["127.0.0.1:8000:8000"]
    environment:
      <<: *settings
      EXTRABOARD_USERS: ${EXTRABOARD_USERS:?set it in .env, as docs/deploy.md shows}
      EXTRABOARD_ALLOWED_HOSTS: ${EXTRABOARD_ALLOWED_HOSTS:-}
      EXTRABOARD_PUBLIC_URL: ${EXTRABOARD_PUBLIC_URL:-}
      EXTRABOARD_OIDC_ISSUER: ${EXTRABOARD_OIDC_ISSUER:-}
      EXTRABOARD_OIDC_CLIENT_ID: ${EXTRABOARD_OIDC_CLIENT_ID:-}
      EXTRABOARD_OIDC_CLIENT_SECRET: ${EXTRABOARD_OIDC_CLIENT_SECRET:-}
      EXTRABOARD_OIDC_ROLES: ${EXTRABOARD_OIDC_ROLES:-}
      EXTRABOARD_OIDC_SCOPES: ${EXTRABOARD_OIDC_SCOPES:-}
      EXTRABOARD_OIDC_GROUPS_CLAIM: ${EXTRABOARD_OIDC_GROUPS_CLAIM:-}
      EXTRABOARD_OIDC_BADGE_CLAIM: ${EXTRABOARD_OIDC_BADGE_CLAIM:-}
      EXTRABOARD_WEBHOOK_URL: ${EXTRABOARD_WEBHOOK_URL:-}
      EXTRABOARD_WEBHOOK_TOKEN: ${EXTRABOARD_WEBHOOK_TOKEN:-}

  demo-feed:
    <<: *ours
    profiles: [demo]
    entrypoint: [python, /opt/extraboard/demo_feed.py]
    environment:
      EXTRABOARD_KAFKA_BROKERS: kafka:19092
    depends_on:
      kafka: {condition: service_healthy}

  prometheus:
    image: prom/prometheus:v3.5.0
    profiles: [demo, monitoring]
    restart: unless-stopped
    logging: *logging
    ports: ["127.0.0.1:9090:9090"]
    volumes: ["./deploy/prometheus:/etc/prometheus:ro", "prometheus:/prometheus"]

  grafana:
    image: grafana/grafana:12.1.0
    profiles: [demo, monitoring]
    restart: unless-stopped
    logging: *logging
    ports: ["127.0.0.1:3000:3000"]
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?set it in .env, as docs/deploy.md shows}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/extraboard.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
    volumes:
      - ./deploy/grafana/datasource.yml:/etc/grafana/provisioning/datasources/extraboard.yml:ro
      - ./deploy/grafana/provider.yml:/etc/grafana/provisioning/dashboards/extraboard.yml:ro
      - ./deploy/grafana/dashboard.json:/etc/grafana/dashboards/extraboard.json:ro
      - grafana:/var/lib/grafana

volumes:
  kafka:
  postgres:
  prometheus:
  grafana:
