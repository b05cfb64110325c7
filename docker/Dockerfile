# Build from the repository's root: docker build -f docker/Dockerfile .
FROM python:3.11-slim-bookworm AS build
COPY . /source
RUN python -m venv /opt/zygos \
    && /opt/zygos/bin/pip install --no-cache-dir -c /source/constraints.txt uv \
    && /opt/zygos/bin/uv pip install --no-cache --python /opt/zygos/bin/python --compile-bytecode \
        -c /source/constraints.txt '/source[celery]'

FROM python:3.11-slim-bookworm
COPY --from=build /opt/zygos /opt/zygos
RUN useradd --uid 10001 --create-home zygos && install -d -o zygos -m 700 /var/lib/zygos
ENV PATH=/opt/zygos/bin:$PATH ZYGOS_HOME=/var/lib/zygos
USER 10001
WORKDIR /var/lib/zygos
ENTRYPOINT ["zygos"]
CMD ["--help"]
