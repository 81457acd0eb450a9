# nginx before three replicas, at http://localhost:8080/refugia/. Start with: docker compose up
services:
  refugia:
    build: .
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped
    environment:
      REFUGIA_PREFIX: /refugia
    # volumes: ["./content:/content:ro"]
    deploy:
      replicas: 3
      resources:
        limits: { cpus: "1", memory: 1g }
  nginx:
    image: nginx:1.28.0-alpine
    restart: unless-stopped
    ports: ["8080:8080"]
    volumes: ["./nginx.conf:/etc/nginx/conf.d/default.conf:ro"]
    depends_on:
      refugia: { condition: service_healthy }
