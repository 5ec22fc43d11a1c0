// Configures one surface for one user, straight from protos/. Usage: node simulator.js [ADDRESS]
"use strict";

const path = require("node:path");
const grpc = require("@grpc/grpc-js");
const loader = require("@grpc/proto-loader");

const includeDirs = [path.join(__dirname, "../../protos")];
const contract = loader.loadSync("risgrpc/v1/service.proto", { includeDirs, enums: String, defaults: true });
const { RisService } = grpc.loadPackageDefinition(contract).risgrpc.v1;

// A tensor's data is the real and the imaginary part of each number in turn, as little-endian doubles.
function tensor(shape, pairs) {
  const data = Buffer.alloc(16 * pairs.length);
  pairs.flat().forEach((part, k) => data.writeDoubleLE(part, 8 * k));
  return { shape, data };
}

function phases({ data }) {
  const part = (k) => data.readDoubleLE(8 * k);
  return Array.from({ length: data.length / 16 }, (_, k) => Math.atan2(part(2 * k + 1), part(2 * k)));
}

// Line of sight: the phase advances evenly along the surface.
const elements = 8;
const ray = (gain, step) =>
  Array.from({ length: elements }, (_, m) => [gain * Math.cos(step * m), gain * Math.sin(step * m)]);

const network = {
  direct: tensor([1, 1], [[2e-7, 0]]), // cell, user
  bsToRis: tensor([1, 1, elements], ray(1e-3, 0.3)), // cell, surface, element
  risToUe: tensor([1, elements, 1], ray(1e-4, 0.4)), // surface, element, user
  txPower: [1.5],
  noisePower: [1e-13],
  demand: [10e6],
  bandwidth: 20e6,
};

const client = new RisService(process.argv[2] ?? "127.0.0.1:50051", grpc.credentials.createInsecure(), {
  "grpc.max_receive_message_length": -1,
  "grpc.enable_http_proxy": 0, // Or http_proxy would capture even 127.0.0.1.
});

client
  .optimizeStream({ network, options: { domains: [{ continuous: {} }] } })
  .on("data", ({ iteration, result }) => {
    if (iteration) {
      console.log(`iteration ${iteration.number}: ${iteration.totalLoad.toFixed(6)}`);
    } else if (result) {
      console.log(`total load: ${result.evaluation.totalLoad.toFixed(6)}`);
      console.log("phases:", ...phases(result.coefficients).map((phase) => phase.toFixed(3)));
    }
  })
  .on("error", (error) => {
    console.error(error.details);
    process.exitCode = 1;
  })
  .on("status", () => client.close());
