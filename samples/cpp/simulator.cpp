// Configures one surface for one user, on stubs generated from protos/. Usage: simulator [ADDRESS]

#include <grpcpp/grpcpp.h>

#include <complex>
#include <cstdio>
#include <cstring>
#include <vector>

#include "risgrpc/v1/service.grpc.pb.h"

namespace ris = risgrpc::v1;
using Complexes = std::vector<std::complex<double>>;

// On a little-endian machine, a row-major array of std::complex<double> is the wire format already.
void Fill(ris::Tensor* tensor, std::initializer_list<int> shape, const Complexes& values) {
  tensor->mutable_shape()->Add(shape.begin(), shape.end());
  tensor->set_data(values.data(), values.size() * sizeof values[0]);
}

Complexes Read(const ris::Tensor& tensor) {
  Complexes values(tensor.data().size() / sizeof values[0]);
  std::memcpy(values.data(), tensor.data().data(), values.size() * sizeof values[0]);
  return values;
}

int main(int argc, char** argv) {
  // Line of sight: the phase advances evenly along the surface.
  const int elements = 8;
  Complexes bs_to_ris, ris_to_ue;
  for (int m = 0; m < elements; ++m) {
    bs_to_ris.push_back(std::polar(1e-3, 0.3 * m));
    ris_to_ue.push_back(std::polar(1e-4, 0.4 * m));
  }

  ris::OptimizeStreamRequest request;
  ris::Network* network = request.mutable_network();
  Fill(network->mutable_direct(), {1, 1}, {2e-7});                  // cell, user
  Fill(network->mutable_bs_to_ris(), {1, 1, elements}, bs_to_ris);  // cell, surface, element
  Fill(network->mutable_ris_to_ue(), {1, elements, 1}, ris_to_ue);  // surface, element, user
  network->add_tx_power(1.5);
  network->add_noise_power(1e-13);
  network->add_demand(10e6);
  network->set_bandwidth(20e6);
  request.mutable_options()->add_domains()->mutable_continuous();

  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);  // Or http_proxy would capture even 127.0.0.1.
  auto stub = ris::RisService::NewStub(
      grpc::CreateCustomChannel(argc > 1 ? argv[1] : "127.0.0.1:50051", grpc::InsecureChannelCredentials(), arguments));

  grpc::ClientContext context;
  auto stream = stub->OptimizeStream(&context, request);
  ris::OptimizeStreamResponse event;
  while (stream->Read(&event)) {
    if (event.has_iteration()) {
      std::printf("iteration %d: %.6f\n", event.iteration().number(), event.iteration().total_load());
    } else if (event.has_result()) {
      std::printf("total load: %.6f\nphases:", event.result().evaluation().total_load());
      for (auto coefficient : Read(event.result().coefficients())) std::printf(" %.3f", std::arg(coefficient));
      std::printf("\n");
    }
  }

  const grpc::Status status = stream->Finish();
  if (!status.ok()) std::fprintf(stderr, "%s\n", status.error_message().c_str());
  return status.ok() ? 0 : 1;
}
