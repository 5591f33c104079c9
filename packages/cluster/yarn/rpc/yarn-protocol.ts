// The calls that an ApplicationMaster makes, with the fields of their messages that Kindling uses.
import type { Message } from './protobuf.ts';

const Token = {
  identifier: [1, 'bytes'],
  password: [2, 'bytes'],
  kind: [3, 'string'],
  service: [4, 'string'],
} as const;
const Resource = { memory: [1, 'int'], cores: [2, 'int'] } as const;
const Priority = { value: [1, 'int'] } as const;
const NodeId = { host: [1, 'string'], port: [2, 'int'] } as const;
const NodeToken = { node: [1, NodeId], token: [2, Token] } as const;
const AttemptId = { application: [1, 'bytes'], number: [2, 'int'] } as const;
const ContainerId = { application: [1, 'bytes'], attempt: [2, AttemptId], number: [3, 'int'] } as const;
const Container = { id: [1, ContainerId], node: [2, NodeId], token: [6, Token] } as const;
const ContainerStatus = { id: [1, ContainerId], diagnostics: [3, 'string'], exitStatus: [4, 'int'] } as const;

const ResourceRequest = {
  priority: [1, Priority],
  /** A host, a rack, or `*`. */
  place: [2, 'string'],
  capability: [3, Resource],
  count: [4, 'int'],
  nodeLabel: [6, 'string'],
} as const;

const Url = { scheme: [1, 'string'], host: [2, 'string'], port: [3, 'int'], path: [4, 'string'] } as const;
const LocalResource = {
  url: [1, Url],
  size: [2, 'int'],
  timestamp: [3, 'int'],
  type: [4, 'int'],
  visibility: [5, 'int'],
} as const;
const LaunchContext = {
  resources: [1, { name: [1, 'string'], resource: [2, LocalResource] }, 'repeated'],
  credentials: [2, 'bytes'],
  environment: [4, { name: [1, 'string'], value: [2, 'string'] }, 'repeated'],
  command: [5, 'string', 'repeated'],
} as const;

export type Container = Message<typeof Container>;
export type ContainerId = Message<typeof ContainerId>;
export type ResourceRequest = Message<typeof ResourceRequest>;
export type LaunchContext = Message<typeof LaunchContext>;
export type Allocation = Message<typeof ALLOCATE.response>;

export const RESOURCE_TYPE = { ARCHIVE: 1, FILE: 2 };
export const VISIBLE_TO_APPLICATION = 3;
export const FINAL_STATUS = { SUCCEEDED: 1, FAILED: 2 };

const SCHEDULER = 'org.apache.hadoop.yarn.api.ApplicationMasterProtocolPB';

export const REGISTER = {
  protocol: SCHEDULER,
  name: 'registerApplicationMaster',
  request: { host: [1, 'string'], port: [2, 'int'], trackingUrl: [3, 'string'] },
  response: {},
} as const;

export const ALLOCATE = {
  protocol: SCHEDULER,
  name: 'allocate',
  request: { asks: [1, ResourceRequest, 'repeated'], releases: [2, ContainerId, 'repeated'], responseId: [4, 'int'] },
  response: {
    responseId: [2, 'int'],
    allocated: [3, Container, 'repeated'],
    completed: [4, ContainerStatus, 'repeated'],
    nodeTokens: [9, NodeToken, 'repeated'],
    renewedToken: [12, Token],
  },
} as const;

export const FINISH = {
  protocol: SCHEDULER,
  name: 'finishApplicationMaster',
  request: { diagnostics: [1, 'string'], status: [3, 'int'] },
  response: { isUnregistered: [1, 'int'] },
} as const;

export const START_CONTAINERS = {
  protocol: 'org.apache.hadoop.yarn.api.ContainerManagementProtocolPB',
  name: 'startContainers',
  request: { starts: [1, { context: [1, LaunchContext], token: [2, Token] }, 'repeated'] },
  response: { failures: [3, { exception: [2, { message: [1, 'string'] }] }, 'repeated'] },
} as const;
