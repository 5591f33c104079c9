# The image of drivers and executors. From the root of the repository:
#   npm pack --pack-destination deploy/kubernetes
#   docker build -t kindling deploy/kubernetes
# Use the major version of Node.js that the submitting machine has.
ARG NODE_VERSION=20
FROM node:${NODE_VERSION}-slim

# A program anywhere under /opt finds Kindling in /opt/node_modules.
WORKDIR /opt
COPY kindling-*.tgz /tmp/kindling.tgz
RUN npm install --ignore-scripts --no-audit --no-fund /tmp/kindling.tgz @kubernetes/client-node@1 \
  && npm cache clean --force \
  && rm /tmp/kindling.tgz

ENV PATH=/opt/node_modules/.bin:$PATH
USER 1000
WORKDIR /tmp
CMD ["kindling", "--help"]
