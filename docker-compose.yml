x-labcal: &labcal
  build: .
  restart: unless-stopped
  env_file: .env
  environment:
    DATABASE_URL: postgres://labcal:${POSTGRES_PASSWORD:?set it in .env}@database/labcal
  volumes: ["data:/data"]

services:
  database:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: labcal
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: ["CMD", "pg_isready", "-h", "127.0.0.1", "-U", "labcal"]
      interval: 5s
  web:
    <<: *labcal
    command: ["labcal", "serve", "--host", "0.0.0.0", "--no-worker"]
    ports: ["8000:8000"]
    depends_on:
      database: {condition: service_healthy}
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as u; u.urlopen('http://localhost:8000/healthz')"]
      interval: 10s
      start_period: 60s
  worker:
    <<: *labcal
    command: ["labcal", "worker"]
    depends_on:
      web: {condition: service_healthy}
    healthcheck:
      test: ["CMD", "labcal", "worker", "--check"]
      interval: 60s
      timeout: 30s
      start_period: 60s

volumes:
  data:
  database:
