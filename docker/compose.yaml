# From the root of the checkout:  docker compose -f docker/compose.yaml up --build
name: rmplate

services:
  lab:
    image: rmplate
    pull_policy: build
    platform: linux/amd64
    build:
      context: ..
      dockerfile: docker/Dockerfile
    init: true
    shm_size: 1gb # MPI ranks talk through shared memory
    ports:
      - "127.0.0.1:8888:8888"
    volumes:
      - work:/home/plate/work

volumes:
  work:
