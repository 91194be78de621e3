# Build from the root of the checkout:  docker build -f docker/Dockerfile -t rmplate .
# The DOLFINx wheel is for x86-64; on another processor add --platform linux/amd64.
FROM python:3.12-slim-trixie

# FFCx compiles forms with gcc. Gmsh links against the rest, even without a window.
RUN apt-get update \
    && apt-get install -y --no-install-recommends gcc libc6-dev \
        libglu1-mesa libgl1 libxcursor1 libxft2 libxinerama1 libxrender1 libgomp1 \
    && rm -rf /var/lib/apt/lists/*

ENV PATH=/opt/venv/bin:$PATH OMP_NUM_THREADS=1

WORKDIR /opt/rmplate
COPY constraints.txt pyproject.toml README.md LICENSE docker/warm_cache.py ./
COPY rmplate rmplate
RUN python -m venv /opt/venv \
    && pip install --no-cache-dir -c constraints.txt ".[binary,notebook]" \
    && rm -rf rmplate build rmplate.egg-info

RUN useradd --create-home --uid 1000 --shell /bin/bash plate \
    && install -d -o plate -g plate /home/plate/work
ENV HOME=/home/plate
USER 1000:1000
WORKDIR /home/plate/work
COPY --chown=1000:1000 demos demos
COPY --chown=1000:1000 notebooks notebooks

# Open to all, so that `docker run --user` with another id can use the cache and add to it.
RUN python /opt/rmplate/warm_cache.py && chmod -R a+rwX /home/plate

# JupyterLab prints a new token at each start. It must listen beyond the container's loopback for
# a published port to reach it; publish that port on 127.0.0.1 only.
EXPOSE 8888
CMD ["jupyter", "lab", "--ip=0.0.0.0", "--port=8888", "--no-browser"]
