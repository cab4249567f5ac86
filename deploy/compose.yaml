# A cluster on one machine: nginx, two nodes, PostgreSQL and Redis. Beside this file it needs tls/fullchain.pem,
# tls/privkey.pem, and a .env with POSTGRES_PASSWORD, WAVEHOST_PUBLIC_URL and any other WAVEHOST_ settings.
name: wavehost

x-node: &node
  build: ..
  restart: unless-stopped
  env_file: .env
  environment:
    WAVEHOST_PUBLIC_URL: ${WAVEHOST_PUBLIC_URL:?Set it in .env, as in https://waves.example.org}
    WAVEHOST_DATABASE_URL: postgres://wavehost:${POSTGRES_PASSWORD}@postgres/wavehost
    WAVEHOST_REDIS_URL: redis://redis
    WAVEHOST_TRUST_PROXY: 172.29.71.10
    WAVEHOST_METRICS_PORT: "9464"
    WAVEHOST_METRICS_HOST: 0.0.0.0
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 30s
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_started }

services:
  nginx:
    image: nginx:stable-alpine
    restart: unless-stopped
    ports: ["80:80", "443:443"]
    ulimits:
      nofile: 16384
    volumes:
      - ./nginx.conf:/etc/nginx/conf.d/default.conf:ro
      - ./tls/fullchain.pem:/etc/nginx/wavehost/fullchain.pem:ro
      - ./tls/privkey.pem:/etc/nginx/wavehost/privkey.pem:ro
    configs:
      - { source: main, target: /etc/nginx/nginx.conf }
      - { source: nodes, target: /etc/nginx/wavehost/nodes.conf }
    networks:
      front: { ipv4_address: 172.29.71.10 }
    depends_on: [node1, node2]

  # The addresses are fixed, since nginx would not look a name up again when its container is replaced.
  node1:
    <<: *node
    volumes: ["node1:/data"]
    networks:
      front: { ipv4_address: 172.29.71.11 }
      back:

  node2:
    <<: *node
    volumes: ["node2:/data"]
    networks:
      front: { ipv4_address: 172.29.71.12 }
      back:

  postgres:
    image: postgres:15-bookworm
    restart: unless-stopped
    environment:
      POSTGRES_USER: wavehost
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env, to letters and digits only}
    volumes: ["postgres:/var/lib/postgresql/data"]
    networks: [back]
    healthcheck:
      # Over TCP, since the server that sets a new database up answers on its socket and then stops.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=wavehost]
      interval: 5s
      start_period: 60s

  # Nothing that is saved depends on Redis, so it keeps nothing.
  redis:
    image: redis:7-alpine
    restart: unless-stopped
    command: [redis-server, --save, ""]
    networks: [back]

configs:
  # The image's own main file allows a worker 1,024 connections, and each WebSocket takes two.
  main:
    content: |
      worker_processes auto;
      worker_rlimit_nofile 16384;
      events { worker_connections 8192; }
      http { include /etc/nginx/conf.d/*.conf; }
  nodes:
    content: |
      server 172.29.71.11:3000 fail_timeout=2s;
      server 172.29.71.12:3000 fail_timeout=2s;

networks:
  front:
    ipam:
      config: [{ subnet: 172.29.71.0/24, ip_range: 172.29.71.128/25 }]
  back:
    internal: true

volumes:
  postgres:
  # A node keeps nothing here but the safety copy that it makes before a migration.
  node1:
  node2:
