services:
  vsir:
    build: .
    ports:
      - "127.0.0.1:8050:8050"
    environment:
      VSIR_PASSWORD: ${VSIR_PASSWORD:?Set VSIR_PASSWORD to the dashboard's password}
      VSIR_REDIS_URL: redis://redis:6379/0
    volumes:
      - data:/data
    depends_on:
      - redis
    restart: unless-stopped
  redis:
    image: redis:7-alpine
    # Only a cache: nothing is saved, and no port is published.
    command: ["redis-server", "--save", "", "--maxmemory", "600mb", "--maxmemory-policy", "allkeys-lru"]
    restart: unless-stopped

volumes:
  data:
