# Neo4j, the watcher and the dashboard. See docs/unattended.md; for Neo4j alone, docs/server.md.
x-moduland: &moduland
  build: .
  environment:
    NEO4J_URI: bolt://neo4j:7687
    NEO4J_PASSWORD: ${NEO4J_PASSWORD:?set NEO4J_PASSWORD to 8 or more characters}
    MODULAND_TOKEN: # passed on if it is set
  depends_on:
    neo4j:
      condition: service_healthy
  init: true
  restart: unless-stopped

services:
  neo4j:
    image: neo4j:5.26.30-community
    ports:
      - "127.0.0.1:7687:7687"
      - "127.0.0.1:7474:7474"
    environment:
      # Only the first start takes this password. After that, the volume holds it.
      NEO4J_AUTH: "neo4j/${NEO4J_PASSWORD:?set NEO4J_PASSWORD to 8 or more characters}"
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_client_allow__telemetry: "false"
      NEO4J_server_memory_heap_max__size: ${MODULAND_NEO4J_HEAP:-2g}
      NEO4J_server_memory_pagecache_size: ${MODULAND_NEO4J_PAGE_CACHE:-2g}
      NEO4J_db_tx__log_preallocate: "false"
      NEO4J_db_tx__log_rotation_retention__policy: keep_none
    volumes:
      - data:/data
    healthcheck:
      test: ["CMD-SHELL", "wget -q -O /dev/null http://127.0.0.1:7474"]
      interval: 5s
      retries: 30
    stop_grace_period: 2m
    restart: unless-stopped

  watcher:
    <<: *moduland
    command: [watch, --all, --every, "${MODULAND_EVERY:-30s}", --log, json]
    healthcheck:
      test: [CMD, moduland, health]
      interval: 30s
      start_period: 30s
    stop_grace_period: 5m

  dashboard:
    <<: *moduland
    command: [serve, --host, 0.0.0.0, --only-localhost]
    ports:
      - "127.0.0.1:8050:8050"
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://127.0.0.1:8050/healthz')"]
      interval: 10s
      start_period: 30s

  # Only with `docker compose --profile neodash up`. See docs/bi-tools.md.
  neodash:
    image: neo4jlabs/neodash:2.4.11
    profiles: [neodash]
    ports:
      - "127.0.0.1:5005:5005"
    depends_on:
      neo4j:
        condition: service_healthy

volumes:
  data:
