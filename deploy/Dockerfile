# recxl and the three daemons. From the top of the repository:
#   docker build --file deploy/Dockerfile --tag recxl .
# BASE is any image of Debian 12.
ARG BASE=debian:12-slim

FROM ${BASE} AS libraries
RUN apt-get update -qq \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        libevent-core-2.1-7 libinih1 libjansson4 libprotobuf-c1 libsodium23 libxxhash0 zlib1g \
 && rm -rf /var/lib/apt/lists/* \
 && useradd --uid 10001 --no-create-home --no-log-init --home-dir /data/files recxl \
 && install -d -o recxl -g recxl /data /data/files

FROM libraries AS build
WORKDIR /source
COPY scripts/common.sh scripts/
RUN ["bash", "-ec", "source scripts/common.sh; need_packages build"]
COPY . .
RUN cmake -S . -B build -G Ninja -DBUILD_TESTING=OFF --log-level=ERROR \
 && cmake --build build --target recxl \
 && cmake --install build --component cluster --prefix /installed --strip

FROM libraries
COPY --from=build /installed /usr/local
USER 10001:10001
# The run's folder, of which each container has its own. A program's files go in files/.
VOLUME /data
WORKDIR /data/files
CMD ["recxl", "demo"]
