services:
  vsir:
    build: .
    ports:
      - "127.0.0.1:8050:8050"
    environment:
      VSIR_PASSWORD: ${VSIR_PASSWORD:?Set VSIR_PASSWORD to the dashboard's password}
      VSIR_REDIS_URL: redis://redis:6379/0
      VSIR_QUEUE_URL: redis://redis:6379/1
    volumes:
      - data:/data
    depends_on:
      - redis
    restart: unless-stopped
  worker:
    build: .
    command: ["vsir", "worker"]
    environment:
      VSIR_REDIS_URL: redis://redis:6379/0
      VSIR_QUEUE_URL: redis://redis:6379/1
    # A process's priority counts only within its container. Other containers have 1024 shares.
    cpu_shares: 128
    healthcheck:
      disable: true
    depends_on:
      - redis
    restart: unless-stopped
  redis:
    image: redis:7-alpine
    # A cache and a queue: nothing is saved, no port is published, and only what would expire is evicted.
    command: ["redis-server", "--save", "", "--maxmemory", "600mb", "--maxmemory-policy", "volatile-lru"]
    restart: unless-stopped

volumes:
  data:
