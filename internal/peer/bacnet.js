// A BACnet peer made of @bacnet-js/client. It takes one order a line, and answers each with one line.
const readline = require("node:readline");
const dgram = require("node:dgram");
const Client = require("@bacnet-js/client").default;

const [, role] = process.argv;
const host = "127.0.0.2";
const objects = new Map(); // by "type:instance", each with its properties by their numbers
const heard = [];
let client;

const keyOf = ({ type, instance }) => `${type}:${instance}`;
const lookUp = (id, property) => objects.get(keyOf(id))?.[property];
const errorFor = (id) => (objects.has(keyOf(id)) ? [2, 32] : [1, 31]);

function serve() {
  client.on("readProperty", ({ header, invokeId, payload: { objectId, property } }) => {
    const values = lookUp(objectId, property.id);
    if (values) client.readPropertyResponse(header.sender, invokeId, objectId, property, values);
    else client.errorResponse(header.sender, 12, invokeId, ...errorFor(objectId));
  });
  if (role === "minimal") return;
  client.on("readPropertyMultiple", ({ header, invokeId, payload }) => {
    const answer = payload.properties.map(({ objectId, properties }) => ({
      objectId,
      values: properties.map((property) => {
        const [errorClass, errorCode] = errorFor(objectId);
        return { property, value: lookUp(objectId, property.id) ?? [{ type: 105, value: { type: "BacnetError", errorClass, errorCode } }] };
      }),
    }));
    client.readPropertyMultipleResponse(header.sender, invokeId, answer);
  });
  client.on("writeProperty", ({ header, invokeId, payload: { objectId, value } }) => {
    heard.push(`write ${keyOf(objectId)} ${value.value[0].type}=${value.value[0].value} at ${value.priority}`);
    client.simpleAckResponse(header.sender, 15, invokeId);
  });
  client.on("subscribeCov", ({ header, invokeId, payload }) => {
    const object = objects.get(keyOf(payload.monitoredObjectId));
    if (!object) return client.errorResponse(header.sender, 5, invokeId, 1, 31);
    object.notify = () => client.unconfirmedCOVNotification(header.sender, payload.subscriberProcessId, 7, payload.monitoredObjectId, 60, [{ property: { id: 85 }, value: object[85] }]);
    heard.push(`subscribe ${keyOf(payload.monitoredObjectId)} for ${payload.lifetime}`);
    client.simpleAckResponse(header.sender, 5, invokeId);
  });
  client.on("whoIs", ({ header }) => client.iAmResponse(header.sender, 7, 3, 0));
  client.on("timeSyncUTC", ({ payload }) => heard.push(`utc ${payload.value.getFullYear()}`));
}

function listen() {
  const notified = ({ payload }) => heard.push(`notified ${keyOf(payload.monitoredObjectId)} ${payload.values[0].value[0].value}`);
  client.on("iAm", ({ payload }) => heard.push(`i-am ${payload.deviceId}`));
  client.on("covNotifyUnconfirmed", notified);
  client.on("covNotify", (message) => {
    notified(message);
    client.simpleAckResponse(message.header.sender, 1, message.invokeId);
  });
}

const shown = (values) => values.map(({ value }) => (value?.instance !== undefined ? keyOf(value) : value?.bitsUsed ? `bits${value.value}` : value?.errorCode ? `error${value.errorCode}` : String(value))).join(",");

const verbs = {
  async start() {
    // The library cannot be asked for a free port.
    const probe = dgram.createSocket("udp4");
    await new Promise((bound) => probe.bind(0, host, bound));
    const { port } = probe.address();
    await new Promise((closed) => probe.close(closed));
    client = new Client({ interface: host, broadcastAddress: host, port, apduTimeout: 30000 });
    await new Promise((listening) => client.on("listening", listening));
    (role === "client" ? listen : serve)();
    return `udp://${host}:${port}`;
  },
  set({ object, property, tag, value }) {
    const properties = objects.get(keyOf(object)) ?? {};
    properties[property] = [{ type: tag, value: tag === 8 ? { bitsUsed: 4, value: [value] } : value }];
    objects.set(keyOf(object), properties);
    properties.notify?.();
  },
  heard: () => heard.join("\n"),
  whoIs: ({ to }) => client.whoIs({ address: to }),
  read: async ({ to, object, property }) => shown((await client.readProperty({ address: to }, object, property)).values),
  async readAll({ to, object }) {
    const { values } = await client.readPropertyMultiple({ address: to }, [{ objectId: object, properties: [{ id: 8 }] }]);
    return values[0].values.map(({ id, value }) => `${id}=${shown(value)}`).join(" ");
  },
  write: ({ to, object, tag, value }) => client.writeProperty({ address: to }, object, 85, [{ type: tag, value }], { priority: 8 }),
  subscribe: ({ to, object, value }) => client.subscribeCov({ address: to }, object, 1, false, value === 1, 60),
};

(async () => {
  for await (const line of readline.createInterface({ input: process.stdin })) {
    const order = JSON.parse(line);
    const answer = await Promise.resolve(order).then(verbs[order.verb]).catch((error) => `failed: ${error.message}`);
    console.log(JSON.stringify(answer ?? ""));
  }
  process.exit();
})();
