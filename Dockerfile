# The watcher and the dashboard. See docs/unattended.md.
FROM python:3.11-slim

# For any Intel or AMD processor with AVX2. On ARM, build with --build-arg CPU=generic.
ARG CPU=x86-64-v3
ENV NUMBA_CPU_NAME=$CPU NUMBA_CPU_FEATURES="" PYTHONUNBUFFERED=1

COPY pyproject.toml README.md /src/
COPY moduland_graphdb /src/moduland_graphdb
COPY cypher /src/cypher
COPY etl /src/etl
RUN pip install --no-cache-dir "/src[dashboard]" && moduland prepare

RUN useradd --create-home --uid 10001 moduland
USER 10001
WORKDIR /home/moduland
ENTRYPOINT ["moduland"]
CMD ["watch", "--all", "--log", "json"]
