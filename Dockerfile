FROM node:22-bookworm-slim AS build
WORKDIR /source
COPY package.json package-lock.json ./
RUN npm ci --include=dev --ignore-scripts --no-audit --no-fund
COPY . .
# All but libsql is bundled into dist/. Debian has no use for its musl build.
RUN node scripts/set-up.js --installed \
 && npm prune --omit=dev --ignore-scripts --no-audit --no-fund \
 && rm -rf node_modules/@libsql/*-musl

FROM node:22-bookworm-slim
WORKDIR /opt/wavehost
COPY --from=build /source/package.json /source/LICENSE ./
COPY --from=build /source/node_modules node_modules
COPY --from=build /source/dist dist
RUN ln -s /opt/wavehost/dist/server/main.js /usr/local/bin/wavehost \
 && install -d -o node -g node -m 700 /data

# The image's "node" user, by number, so that Kubernetes can tell that it is not root.
USER 1000:1000
WORKDIR /data
ENV NODE_ENV=production WAVEHOST_HOST=0.0.0.0 WAVEHOST_DATA=/data
VOLUME /data
EXPOSE 3000
HEALTHCHECK --interval=15s --timeout=5s --start-period=60s \
  CMD ["node", "-e", "fetch(`http://127.0.0.1:${Number(process.env.WAVEHOST_PORT) || process.env.PORT || 3000}/readyz`).then(({ ok }) => process.exit(ok ? 0 : 1), () => process.exit(1))"]
ENTRYPOINT ["wavehost"]
CMD ["serve"]
