FROM python:3.11-slim-bookworm
COPY . /source
RUN /source/scripts/system-packages run \
    && pip install --no-cache-dir -c /source/constraints.txt /source \
    && useradd --create-home labcal && install -d -o labcal /data
USER labcal
ENV LABCAL_DATA_DIR=/data PYTHONUNBUFFERED=1
CMD ["labcal", "serve", "--host", "0.0.0.0"]
