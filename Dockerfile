FROM python:3.11-slim

COPY . /source
RUN pip install --no-cache-dir --constraint /source/constraints.txt "/source[pymoo]" \
    && rm -r /source \
    && useradd --create-home --uid 1000 tpg \
    && install --directory --owner tpg /data

# Compiled code is cached on the volume, so that containers share it.
ENV TPG_DATA_DIR=/data NUMBA_CACHE_DIR=/data/compiled PYTHONUNBUFFERED=1
USER tpg
WORKDIR /data
EXPOSE 8000
CMD ["tpg", "manage", "web", "--host", "0.0.0.0", "--port", "8000"]
