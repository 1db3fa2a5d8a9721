# A tower and two simulated vehicles, at http://localhost:8000. See docs/deployment.md.
#
#   FARHELM_RTT_MS=800 docker compose up
#
# With NATS, a second tower at http://localhost:8001, and a third vehicle on that one:
#
#   FARHELM_NATS=nats://nats:4222 docker compose --profile towers up

x-farhelm: &farhelm
  build: .
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-tower: &tower
  <<: *farhelm
  environment:
    FARHELM_HOST: 0.0.0.0
    FARHELM_PORT: "8000"
    FARHELM_ALLOW_HOST: tower tower-2
    FARHELM_DATA_DIR: /data
    FARHELM_NATS: ${FARHELM_NATS:-}
    FARHELM_SHAPING: "true"
    FARHELM_RTT_MS: ${FARHELM_RTT_MS:-300}
    FARHELM_JITTER_MS: ${FARHELM_JITTER_MS:-0}
  networks: [default, store]
  stop_grace_period: 15s
  healthcheck:
    test:
      - CMD
      - python
      - -c
      - "import os, urllib.request as r; r.urlopen('http://127.0.0.1:%s/healthz' % os.environ['FARHELM_PORT'])"
    interval: 10s
    timeout: 5s
    start_period: 20s

x-vehicle: &vehicle
  <<: *farhelm
  volumes: ["tokens:/tokens:ro"]
  depends_on:
    tokens: {condition: service_completed_successfully}

services:
  tower:
    <<: *tower
    command: farhelm tower
    # On loopback only, as there is no TLS here.
    ports: ["127.0.0.1:8000:8000"]
    volumes: ["tower:/data"]

  # Makes each simulated vehicle's token on the first start, and ends.
  tokens:
    <<: *farhelm
    restart: "no"
    command:
      - sh
      - -ec
      - for car in car-1 car-2 car-3; do farhelm token create $$car --out /tokens/$$car --if-needed; done
    environment:
      FARHELM_DATA_DIR: /data
      FARHELM_NATS: ${FARHELM_NATS:-}
    networks: [store]
    volumes: ["tower:/data", "tokens:/tokens"]

  car-1:
    <<: *vehicle
    command: farhelm sim building-site --name car-1 --tower http://tower:8000 --token-file /tokens/car-1

  car-2:
    <<: *vehicle
    command: farhelm sim side-street --name car-2 --tower http://tower:8000 --token-file /tokens/car-2

  nats:
    profiles: [towers]
    image: nats:2
    command: --addr 0.0.0.0 --port 4222 --jetstream --store_dir /data
    restart: unless-stopped
    # Whoever reaches NATS can drive, so the vehicles' network does not.
    networks: [store]
    volumes: ["nats:/data"]

  tower-2:
    <<: *tower
    profiles: [towers]
    # Without the variable the two towers would run side by side and share nothing.
    command:
      - sh
      - -c
      - exec farhelm tower --nats "$${FARHELM_NATS:?must be set, as at the top of docker-compose.yml}"
    ports: ["127.0.0.1:8001:8000"]
    volumes: ["tower-2:/data"]

  car-3:
    <<: *vehicle
    profiles: [towers]
    command: farhelm sim oncoming --name car-3 --tower http://tower-2:8000 --token-file /tokens/car-3

networks:
  store:

volumes:
  tower:
  tower-2:
  tokens:
  nats:
