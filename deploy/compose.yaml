# A cluster of any size, for `docker compose up` or `docker stack deploy`.
# docs/containers.md explains the RECXL_ variables.
version: "3.8"

x-daemon: &daemon
  image: ${RECXL_IMAGE:-recxl}
  environment:
    RECXL_TOKEN_FILE: /run/secrets/token
    RES_OPTIONS: timeout:1
  secrets: [token]
  networks: [fabric]
  # Docker itself answers for the services. Until the switch is up, nobody else is asked for its
  # name, and RES_OPTIONS makes the look-up fail soon.
  dns: 127.0.0.1
  read_only: true
  cap_drop: [ALL]

x-health: &health
  interval: 5s
  timeout: 30s
  retries: 3
  start_period: 2m

# A run happens once, and a dead CN stays dead until you bring it back.
x-once: &once
  endpoint_mode: dnsrr
  restart_policy:
    condition: none

x-node: &node
  <<: *daemon
  healthcheck:
    <<: *health
    test: [CMD, recxl, status, "tcp:switch:7000", --health, here]

# scripts/containers touches only what has the label recxl.role.
services:
  switch:
    <<: *daemon
    command: >-
      switch_daemon --listen tcp:0.0.0.0:7000 --out /data --set switch.join_timeout=2m
      --cns ${RECXL_CNS:-4} --mns ${RECXL_MNS:-2}
      ${RECXL_OPTIONS:---workload ledger --duration 1m}
    labels:
      recxl.role: switch
    healthcheck:
      <<: *health
      test: [CMD, recxl, status, "tcp:127.0.0.1:7000", --health, switch]
    deploy: *once

  mn:
    <<: *node
    command: mn_daemon --switch tcp:switch:7000 --id any --out /data --wait 2m
    labels:
      recxl.role: mn
    deploy:
      <<: *once
      replicas: ${RECXL_MNS:-2}

  cn:
    <<: *node
    command: ${RECXL_CN:-cn_daemon} --switch tcp:switch:7000 --id any --out /data --wait 2m
    labels:
      recxl.role: cn
    deploy:
      <<: *once
      replicas: ${RECXL_CNS:-4}

networks:
  fabric:
    internal: true
    labels:
      recxl.role: fabric

secrets:
  token:
    file: ${RECXL_TOKEN_FILE:?name a file with the token of the cluster}
